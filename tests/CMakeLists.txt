# A build that leaves parts out has a test of its own, which needs only C11.
if(NOT (THSMOOTH_FFTW OR THSMOOTH_CHOLMOD OR THSMOOTH_BLAS OR THSMOOTH_THREADS))
    add_executable(test_smallest smallest.c)
    target_link_libraries(test_smallest PRIVATE thsmooth_flags thsmooth::thsmooth m)
    add_test(NAME smallest COMMAND test_smallest)
    return()
endif()
foreach(part PROGRAM LINUX THREADS FFTW CHOLMOD BLAS TIFF GEOTIFF WEBP HEIF JXL GIF EXR SNDFILE)
    if(NOT THSMOOTH_${part})
        message(FATAL_ERROR "The tests need THSMOOTH_${part}, or else the smallest build")
    endif()
endforeach()

find_package(PkgConfig REQUIRED)
pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

add_library(test_support STATIC support/pictures.c support/dense.c support/problems.c support/jobs.c)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC thsmooth_io thsmooth_internal)

function(add_suite name)
    add_test(NAME ${name} COMMAND test_${name} ${ARGN})
    # Without these, Criterion lets a sanitizer's findings pass.
    set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
        "LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.txt;ASAN_OPTIONS=abort_on_error=1:allocator_may_return_null=1;UBSAN_OPTIONS=halt_on_error=1:abort_on_error=1;OPENBLAS_NUM_THREADS=1")
endfunction()

foreach(folder base model settings line solve descent photo deblur regions signal recover io cli trust)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE test_support PkgConfig::CRITERION)
    add_suite(${folder} -j1)
endforeach()
target_link_libraries(test_io PRIVATE ${TIFF_FILE} ${JXL_FILE})
target_link_libraries(test_cli PRIVATE ${TIFF_FILE})

# The program again, and the trust suite, with allocations that can be made to fail.
add_library(failing_allocations OBJECT support/failing.c)
target_link_libraries(failing_allocations PUBLIC thsmooth_system_flags)
target_link_options(failing_allocations INTERFACE
    LINKER:--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=strdup)
add_executable(thsmooth_failing $<TARGET_OBJECTS:thsmooth_cli>)
target_link_libraries(thsmooth_failing PRIVATE failing_allocations thsmooth_io thsmooth_internal)
target_link_libraries(test_trust PRIVATE failing_allocations)

target_compile_definitions(test_cli PRIVATE PROGRAM_FOLDER="$<TARGET_FILE_DIR:thsmooth>"
                           FAILING_PROGRAM="$<TARGET_FILE:thsmooth_failing>")
add_dependencies(test_cli thsmooth thsmooth_failing)

# A plain program, because Criterion does not run under ThreadSanitizer.
add_executable(test_concurrency concurrency.c)
target_link_libraries(test_concurrency PRIVATE test_support)
add_suite(concurrency)

# A caller of each release, on that release's header and today's shared library.
foreach(release 0.1 0.2 0.3)
    add_executable(test_release_${release} promises/${release}/caller.c)
    target_include_directories(test_release_${release} BEFORE PRIVATE promises/${release})
    target_link_libraries(test_release_${release} PRIVATE thsmooth::thsmooth m)
    add_suite(release_${release})
endforeach()

# The Python package, from its sources, on the shared library. A sanitized library cannot be loaded into Python.
if(THSMOOTH_PYTHON)
    add_test(NAME python COMMAND ${THSMOOTH_PYTHON} -B -m pytest -q WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set(package_environment
        "THSMOOTH_LIBRARY=$<TARGET_FILE:thsmooth_shared>;PYTHONPATH=${PROJECT_SOURCE_DIR}/python;OPENBLAS_NUM_THREADS=1")
    foreach(release 0.2 0.3)
        set(callers ${CMAKE_CURRENT_SOURCE_DIR}/promises/${release})
        add_test(NAME release_${release}_python COMMAND ${THSMOOTH_PYTHON} -B ${callers}/caller.py)
        add_test(NAME release_${release}_shell COMMAND ${callers}/caller.sh $<TARGET_FILE:thsmooth> ${PROJECT_SOURCE_DIR}/assets)
    endforeach()
    set_tests_properties(python release_0.2_python release_0.3_python PROPERTIES TIMEOUT 600
                         ENVIRONMENT "${package_environment}")
    add_test(NAME program COMMAND ${THSMOOTH_PYTHON} -B -m pytest -q tests/program WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    add_test(NAME manual COMMAND ${THSMOOTH_PYTHON} -B -m pytest -q tests/manual.py WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(program manual PROPERTIES TIMEOUT 600 ENVIRONMENT
        "THSMOOTH_PROGRAM=$<TARGET_FILE:thsmooth>;OPENBLAS_NUM_THREADS=1")
endif()
