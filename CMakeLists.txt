cmake_minimum_required(VERSION 3.21)
project(thsmooth VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Edge-preserving smoothing and sparse recovery with the truncated Huber penalty")

option(THSMOOTH_PROGRAM "Build the thsmooth program" ${PROJECT_IS_TOP_LEVEL})
option(THSMOOTH_TIFF "Read and write TIFF" ON)
option(THSMOOTH_WEBP "Read and write WebP" ON)
option(THSMOOTH_TESTS "Build the tests, which need Criterion" OFF)
option(THSMOOTH_FUZZ "Build the fuzzers, which need clang" OFF)
option(THSMOOTH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)

# What all of the project's own code is compiled with.
add_library(thsmooth_flags INTERFACE)
target_include_directories(thsmooth_flags INTERFACE src include)
target_compile_definitions(thsmooth_flags INTERFACE
    _GNU_SOURCE _FILE_OFFSET_BITS=64 THSMOOTH_VERSION="${PROJECT_VERSION}")
target_compile_options(thsmooth_flags INTERFACE
    -fno-math-errno -fno-trapping-math -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wvla
    -Wstrict-prototypes -Wmissing-prototypes -Wundef $<$<BOOL:${THSMOOTH_WERROR}>:-Werror>)

include(cmake/Library.cmake)
if(THSMOOTH_PROGRAM)
    include(cmake/Program.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
    include(cmake/Install.cmake)
endif()
if(THSMOOTH_TESTS AND NOT (THSMOOTH_PROGRAM AND THSMOOTH_TIFF AND THSMOOTH_WEBP))
    message(FATAL_ERROR "The tests need the program, with TIFF and WebP")
elseif(THSMOOTH_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(THSMOOTH_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
