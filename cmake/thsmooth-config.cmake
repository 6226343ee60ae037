# Defines thsmooth::thsmooth, the shared library, and thsmooth::static.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/thsmooth-targets.cmake)
