# libthsmooth: thsmooth::thsmooth (shared) and thsmooth::static.

pkg_check_modules(FFTW3 REQUIRED IMPORTED_TARGET fftw3)
set(library_needs ${FFTW3_LINK_LIBRARIES} Threads::Threads ${CMAKE_DL_LIBS} m)

file(GLOB base_sources CONFIGURE_DEPENDS src/base/*.c)
add_library(thsmooth_base_objects OBJECT ${base_sources})
target_link_libraries(thsmooth_base_objects PRIVATE thsmooth_flags)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
     src/model/*.c src/solve/*.c src/descent/*.c src/photo/*.c src/image/*.c src/signal/*.c src/recover/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/solve/kernels/[^/]+$")
add_library(thsmooth_objects OBJECT ${library_sources})
target_link_libraries(thsmooth_objects PRIVATE thsmooth_flags PkgConfig::FFTW3)
thsmooth_load_on_demand(thsmooth_objects CHOLMOD cholmod cholmod.h)
thsmooth_load_on_demand(thsmooth_objects LAPACKE lapacke lapacke.h)
thsmooth_load_on_demand(thsmooth_objects OPENBLAS openblas cblas.h)
set(library_objects $<TARGET_OBJECTS:thsmooth_base_objects> $<TARGET_OBJECTS:thsmooth_objects>)

# The kernels are one source, compiled for each instruction set and precision.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    list(APPEND instruction_sets avx2 avx512)
endif()
set(avx2_flags -mavx2 -mfma)
set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
function(add_kernels name simd bits source)
    set(target thsmooth_${name}_${simd}_${bits})
    add_library(${target} OBJECT src/solve/kernels/${source})
    target_link_libraries(${target} PRIVATE thsmooth_flags)
    target_compile_definitions(${target} PRIVATE KERNEL=${name}_${simd}_${bits} REAL_BITS=${bits})
    target_compile_options(${target} PRIVATE -ffp-contract=fast ${${simd}_flags})
    set(library_objects ${library_objects} $<TARGET_OBJECTS:${target}> PARENT_SCOPE)
endfunction()
foreach(simd ${instruction_sets})
    add_kernels(kernels ${simd} 32 table.c)
    add_kernels(kernels ${simd} 64 table.c)
    add_kernels(search ${simd} 16 search.c)
    add_kernels(search ${simd} 32 search.c)
endforeach()

# For the program and the tests, which also use src/base.
add_library(thsmooth_internal STATIC EXCLUDE_FROM_ALL ${library_objects})
target_link_libraries(thsmooth_internal PUBLIC thsmooth_flags ${library_needs})

add_library(thsmooth_shared SHARED ${library_objects})
set_target_properties(thsmooth_shared PROPERTIES
    EXPORT_NAME thsmooth VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# Joined into one object, the static library can hide its inner names as the shared one does.
add_custom_command(OUTPUT thsmooth_joined.o
    COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o thsmooth_joined.o
            -Wl,--whole-archive $<TARGET_FILE:thsmooth_internal> -Wl,--no-whole-archive
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden thsmooth_joined.o
    DEPENDS thsmooth_internal)
add_library(thsmooth_static STATIC ${CMAKE_CURRENT_BINARY_DIR}/thsmooth_joined.o)
set_target_properties(thsmooth_static PROPERTIES EXPORT_NAME static LINKER_LANGUAGE C)

foreach(library thsmooth_shared thsmooth_static)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME thsmooth)
    target_link_libraries(${library} PRIVATE ${library_needs})
    target_include_directories(${library} INTERFACE
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
add_library(thsmooth::thsmooth ALIAS thsmooth_shared)
add_library(thsmooth::static ALIAS thsmooth_static)
