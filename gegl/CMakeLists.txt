# The GEGL operation, with the library inside it.

find_package(PkgConfig REQUIRED)
pkg_check_modules(GEGL REQUIRED IMPORTED_TARGET gegl-0.4)
pkg_get_variable(gegl_plugins gegl-0.4 pluginsdir)
set(THSMOOTH_GEGL_DIR ${gegl_plugins} CACHE STRING "Where the GEGL operation is installed")

add_library(thsmooth_gegl MODULE smooth.c)
set_target_properties(thsmooth_gegl PROPERTIES PREFIX "" OUTPUT_NAME thsmooth C_VISIBILITY_PRESET default)
target_link_libraries(thsmooth_gegl PRIVATE thsmooth_flags thsmooth::static PkgConfig::GEGL m)
target_link_options(thsmooth_gegl PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS thsmooth_gegl DESTINATION ${THSMOOTH_GEGL_DIR})
