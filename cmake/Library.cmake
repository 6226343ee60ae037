# libthsmooth: thsmooth::thsmooth (shared) and thsmooth::static.

# Each optional part is a choice between source files with one interface.
file(GLOB base_sources CONFIGURE_DEPENDS src/base/*.c)
file(GLOB solve_sources CONFIGURE_DEPENDS src/solve/*.c src/solve/iterative/*.c src/solve/multigrid/*.c
     src/solve/sweeps/*.c)
file(GLOB_RECURSE job_sources CONFIGURE_DEPENDS src/model/*.c src/settings/*.c src/line/*.c
     src/descent/*.c src/raster/*.c src/noise/*.c src/photo/*.c
     src/regions/*.c src/figures/*.c src/drawing/*.c src/volume/*.c src/video/*.c src/image/*.c src/signal/*.c)
file(GLOB deblur_sources CONFIGURE_DEPENDS src/deblur/*.c)
list(FILTER job_sources EXCLUDE REGEX "/src/[a-z]+/kernels/")
add_library(thsmooth_base_objects OBJECT ${base_sources})
add_library(thsmooth_objects OBJECT ${solve_sources} ${deblur_sources} ${job_sources})
target_link_libraries(thsmooth_base_objects PRIVATE thsmooth_flags)
target_link_libraries(thsmooth_objects PRIVATE thsmooth_flags)
set(library_objects $<TARGET_OBJECTS:thsmooth_base_objects> $<TARGET_OBJECTS:thsmooth_objects>)
set(library_needs m)

set(system_sources)
if(THSMOOTH_LINUX)
    list(APPEND system_sources src/base/platform/linux.c src/base/platform/cgroup.c)
else()
    target_sources(thsmooth_base_objects PRIVATE src/base/platform/plain.c)
endif()
if(THSMOOTH_THREADS)
    list(APPEND system_sources src/base/threads/posix.c)
else()
    target_sources(thsmooth_base_objects PRIVATE src/base/threads/none.c)
endif()
if(THSMOOTH_FFTW OR THSMOOTH_CHOLMOD OR THSMOOTH_BLAS OR THSMOOTH_PROGRAM)
    list(APPEND system_sources src/base/platform/dynlib.c)
endif()
if(system_sources)
    find_package(Threads REQUIRED)
    target_sources(thsmooth_base_objects PRIVATE ${system_sources})
    set_source_files_properties(${system_sources} PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE)
    list(APPEND library_needs Threads::Threads ${CMAKE_DL_LIBS})
endif()

if(THSMOOTH_FFTW)
    target_sources(thsmooth_objects PRIVATE src/solve/reference/fft.c src/solve/reference/dct.c src/deblur/fftw/fourier.c)
    thsmooth_load_on_demand(thsmooth_objects FFTWF fftw3f fftw3.h)
    thsmooth_load_on_demand(thsmooth_objects FFTW fftw3 fftw3.h)
else()
    target_sources(thsmooth_objects PRIVATE src/solve/absent/fft.c src/deblur/absent/fourier.c)
endif()
if(THSMOOTH_CHOLMOD)
    target_sources(thsmooth_objects PRIVATE src/solve/reference/cholmod.c)
    thsmooth_load_on_demand(thsmooth_objects CHOLMOD cholmod cholmod.h)
else()
    target_sources(thsmooth_objects PRIVATE src/solve/absent/cholmod.c)
endif()
if(THSMOOTH_FFTW OR THSMOOTH_CHOLMOD)
    target_sources(thsmooth_objects PRIVATE src/solve/reference/system.c)
endif()
if(THSMOOTH_BLAS)
    file(GLOB recover_sources CONFIGURE_DEPENDS src/recover/*.c src/recover/paper/*.c src/recover/pursuit/*.c)
    target_sources(thsmooth_objects PRIVATE ${recover_sources})
    thsmooth_load_on_demand(thsmooth_objects LAPACKE lapacke lapacke.h)
    thsmooth_load_on_demand(thsmooth_objects OPENBLAS openblas cblas.h)
else()
    target_sources(thsmooth_objects PRIVATE src/recover/defaults.c src/recover/absent/recover.c)
endif()

# The kernels are one source, compiled for each instruction set and precision.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    list(APPEND instruction_sets avx2 avx512)
endif()
set(avx2_flags -mavx2 -mfma)
set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
function(add_kernels name simd bits source)
    set(target thsmooth_${name}_${simd}_${bits})
    add_library(${target} OBJECT src/${source})
    target_link_libraries(${target} PRIVATE thsmooth_flags)
    target_compile_definitions(${target} PRIVATE KERNEL=${name}_${simd}_${bits} REAL_BITS=${bits})
    target_compile_options(${target} PRIVATE -ffp-contract=fast ${${simd}_flags})
    set(library_objects ${library_objects} $<TARGET_OBJECTS:${target}> PARENT_SCOPE)
endfunction()
foreach(simd ${instruction_sets})
    add_kernels(kernels ${simd} 32 solve/kernels/table.c)
    add_kernels(kernels ${simd} 64 solve/kernels/table.c)
    add_kernels(search ${simd} 16 solve/kernels/search.c)
    add_kernels(search ${simd} 32 solve/kernels/search.c)
    if(NOT simd STREQUAL avx512) # whose vectors are longer than a half cell
        add_kernels(change ${simd} 16 solve/kernels/change.c)
    endif()
    add_kernels(raster ${simd} 32 raster/kernels/table.c)
    add_kernels(volume ${simd} 32 volume/kernels/table.c)
endforeach()

# For the program and the tests, which also use src/base.
add_library(thsmooth_internal STATIC EXCLUDE_FROM_ALL ${library_objects})
target_link_libraries(thsmooth_internal PUBLIC thsmooth_flags ${library_needs})

if(CMAKE_SYSTEM_PROCESSOR STREQUAL wasm32) # which has no shared libraries
    return()
endif()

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
