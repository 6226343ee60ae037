cmake_minimum_required(VERSION 3.21)
project(thsmooth VERSION 0.4.0 LANGUAGES C
        DESCRIPTION "Edge-preserving smoothing and sparse recovery with the truncated Huber penalty")

option(THSMOOTH_PROGRAM "Build the thsmooth program" ${PROJECT_IS_TOP_LEVEL})
string(COMPARE EQUAL "${CMAKE_SYSTEM_NAME}" Linux is_for_linux)
option(THSMOOTH_LINUX "Use Linux's extras: containers' limits, huge pages, nameless files and extended attributes"
       ${is_for_linux})
option(THSMOOTH_THREADS "Use POSIX threads" ON)
option(THSMOOTH_FFTW "The fft solver and the zero start, through FFTW (GPL)" ON)
option(THSMOOTH_CHOLMOD "The cholmod solver, through CHOLMOD (GPL)" ON)
option(THSMOOTH_BLAS "Sparse recovery, through OpenBLAS and LAPACKE" ON)
option(THSMOOTH_TIFF "Read and write TIFF, if libtiff is found" ON)
option(THSMOOTH_WEBP "Read and write WebP" ON)
option(THSMOOTH_HEIF "Read and write HEIC and AVIF, if libheif is found" ON)
option(THSMOOTH_JXL "Read and write JPEG XL, if libjxl is found" ON)
option(THSMOOTH_GIF "Read GIF, if giflib is found" ON)
option(THSMOOTH_GEOTIFF "Give tables and polygons a map's place, if GDAL is found" ON)
option(THSMOOTH_EXR "Read OpenEXR, if its library is found" ON)
option(THSMOOTH_SNDFILE "Read and write WAV, if libsndfile is found" ON)
option(THSMOOTH_GEGL "Build the GEGL operation, which GIMP lists as a filter" OFF)
option(THSMOOTH_TESTS "Build the tests, which need Criterion" OFF)
set(THSMOOTH_PYTHON "" CACHE FILEPATH "With the tests: a Python that has pytest, to test the package with")
option(THSMOOTH_FUZZ "Build the fuzzers, which need clang" OFF)
option(THSMOOTH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL wasm32)
    set(CMAKE_POSITION_INDEPENDENT_CODE ON)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)

# An undeclared function is taken to return an int, which cuts a pointer in half. GEGL's macros hide the warning,
# since it arises in a system header, so the operation's test also reads each property as GIMP does.
add_compile_options(-Werror=implicit-function-declaration -Werror=implicit-int)

# What all of the project's own code is compiled with.
add_library(thsmooth_flags INTERFACE)
target_include_directories(thsmooth_flags INTERFACE src include)
target_compile_definitions(thsmooth_flags INTERFACE THSMOOTH_VERSION="${PROJECT_VERSION}")
target_compile_options(thsmooth_flags INTERFACE
    -fno-math-errno -fno-trapping-math -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wvla
    -Wstrict-prototypes -Wmissing-prototypes -Wundef $<$<C_COMPILER_ID:Clang,AppleClang>:-Wno-enum-float-conversion>
    $<$<BOOL:${THSMOOTH_WERROR}>:-Werror>)

# What the code that speaks to the system adds to that. macOS has other names for two of POSIX's fields.
set(system_definitions _GNU_SOURCE _FILE_OFFSET_BITS=64)
if(APPLE)
    list(APPEND system_definitions _DARWIN_C_SOURCE st_atim=st_atimespec st_mtim=st_mtimespec)
endif()
add_library(thsmooth_system_flags INTERFACE)
target_link_libraries(thsmooth_system_flags INTERFACE thsmooth_flags)
target_compile_definitions(thsmooth_system_flags INTERFACE ${system_definitions})

# Each of the folders src/base/platform and src/io/system has a file of each of these names.
if(WIN32)
    set(system_files windows.c)
elseif(THSMOOTH_LINUX)
    set(system_files posix.c linux.c)
else()
    set(system_files posix.c no_extras.c)
endif()

include(cmake/Library.cmake)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL wasm32)
    add_subdirectory(web)
    return()
endif()
if(THSMOOTH_GEGL)
    add_subdirectory(gegl)
endif()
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
