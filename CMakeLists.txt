cmake_minimum_required(VERSION 3.21)
project(thsmooth VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Edge-preserving smoothing and sparse recovery with the truncated Huber penalty")

option(THSMOOTH_PROGRAM "Build the thsmooth program" ${PROJECT_IS_TOP_LEVEL})
option(THSMOOTH_LINUX "Ask Linux for the cores, the memory and huge pages; if off, the core needs only C11's library" ON)
option(THSMOOTH_THREADS "Use POSIX threads" ON)
option(THSMOOTH_FFTW "The fft solver and the zero start, through FFTW (GPL)" ON)
option(THSMOOTH_CHOLMOD "The cholmod solver and the bcd method, through CHOLMOD (GPL)" ON)
option(THSMOOTH_BLAS "Sparse recovery, through OpenBLAS and LAPACKE" ON)
option(THSMOOTH_TIFF "Read and write TIFF, if libtiff is found" ON)
option(THSMOOTH_WEBP "Read and write WebP" ON)
option(THSMOOTH_HEIF "Read and write HEIC and AVIF, if libheif is found" ON)
option(THSMOOTH_JXL "Read and write JPEG XL, if libjxl is found" ON)
option(THSMOOTH_GIF "Read GIF, if giflib is found" ON)
option(THSMOOTH_TESTS "Build the tests, which need Criterion" OFF)
option(THSMOOTH_FUZZ "Build the fuzzers, which need clang" OFF)
option(THSMOOTH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)

# What all of the project's own code is compiled with.
add_library(thsmooth_flags INTERFACE)
target_include_directories(thsmooth_flags INTERFACE src include)
target_compile_definitions(thsmooth_flags INTERFACE THSMOOTH_VERSION="${PROJECT_VERSION}")
target_compile_options(thsmooth_flags INTERFACE
    -fno-math-errno -fno-trapping-math -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wvla
    -Wstrict-prototypes -Wmissing-prototypes -Wundef $<$<BOOL:${THSMOOTH_WERROR}>:-Werror>)

# What the code that may use Linux's own functions adds to that.
add_library(thsmooth_linux_flags INTERFACE)
target_link_libraries(thsmooth_linux_flags INTERFACE thsmooth_flags)
target_compile_definitions(thsmooth_linux_flags INTERFACE _GNU_SOURCE _FILE_OFFSET_BITS=64)

include(cmake/Library.cmake)
if(THSMOOTH_PROGRAM)
    include(cmake/Program.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
    include(cmake/Install.cmake)
endif()
if(THSMOOTH_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(THSMOOTH_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
