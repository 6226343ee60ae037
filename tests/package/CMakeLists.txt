# A project outside thsmooth that uses it. With -DREPOSITORY=URL it fetches the source.
cmake_minimum_required(VERSION 3.21)
project(user C)

if(REPOSITORY)
    include(FetchContent)
    FetchContent_Declare(thsmooth GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
    FetchContent_MakeAvailable(thsmooth)
else()
    find_package(thsmooth 0.1 REQUIRED)
endif()

foreach(kind thsmooth static)
    add_executable(smooth_${kind} smooth.c)
    target_link_libraries(smooth_${kind} PRIVATE thsmooth::${kind})
endforeach()
