# The thsmooth program, its manual page and its completions.

find_package(PkgConfig REQUIRED)
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET libpng zlib libjpeg lcms2 libexif jansson)

find_package(Iconv REQUIRED)

file(GLOB_RECURSE io_sources CONFIGURE_DEPENDS src/io/*.c)
list(FILTER io_sources EXCLUDE REGEX "/src/io/[a-z]+/(tiff|geotiff|heif|avif|jxl|gif|exr|sound)/")
if(NOT THSMOOTH_WEBP)
    list(FILTER io_sources EXCLUDE REGEX "/webp/")
endif()
add_library(thsmooth_io STATIC ${io_sources} $<TARGET_OBJECTS:thsmooth_base_objects>)
target_link_libraries(thsmooth_io PUBLIC thsmooth_linux_flags PkgConfig::CODECS Iconv::Iconv Threads::Threads
                      ${CMAKE_DL_LIBS} m)
thsmooth_embed(thsmooth_io page_style src/io/page/page.css)
thsmooth_embed(thsmooth_io page_script src/io/page/page.js)
thsmooth_load_on_demand(thsmooth_io XML xml2 libxml/parser.h)
thsmooth_add_format(TIFF src/io/image/tiff tiff tiffio.h)
if(THSMOOTH_TIFF AND TIFF_INCLUDE_DIR)
    set(THSMOOTH_GDAL ${THSMOOTH_GEOTIFF})
    thsmooth_add_format(GDAL src/io/image/geotiff gdal gdal_frmts.h)
endif()
thsmooth_add_format(HEIF src/io/image/heif heif libheif/heif.h)
set(THSMOOTH_AVIF ${THSMOOTH_HEIF})
thsmooth_add_format(AVIF src/io/image/avif avif avif/avif.h)
thsmooth_add_format(JXL src/io/image/jxl jxl jxl/decode.h)
thsmooth_add_format(GIF src/io/image/gif gif gif_lib.h)
thsmooth_add_format(EXR src/io/image/exr OpenEXRCore openexr.h)
if(THSMOOTH_EXR AND EXR_INCLUDE_DIR)
    thsmooth_load_on_demand(thsmooth_io EXR_RGBA OpenEXR ImfCRgbaFile.h)
    find_path(IMATH_INCLUDE_DIR ImathConfig.h PATH_SUFFIXES Imath REQUIRED)
    target_include_directories(thsmooth_io SYSTEM PRIVATE ${IMATH_INCLUDE_DIR})
endif()
thsmooth_add_format(SNDFILE src/io/table/sound sndfile sndfile.h)
if(THSMOOTH_WEBP)
    pkg_check_modules(WEBP REQUIRED IMPORTED_TARGET libwebp libwebpmux libwebpdemux)
    target_link_libraries(thsmooth_io PUBLIC PkgConfig::WEBP)
    target_compile_definitions(thsmooth_io PUBLIC WITH_WEBP)
endif()

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS src/cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "/manual\\.c$")
add_library(thsmooth_cli OBJECT ${cli_sources})
target_link_libraries(thsmooth_cli PRIVATE thsmooth_io)
add_executable(thsmooth)
target_link_libraries(thsmooth PRIVATE thsmooth_cli thsmooth_io thsmooth_internal)
target_link_options(thsmooth PRIVATE LINKER:--as-needed)

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
    add_executable(thsmooth_manual src/cli/options/manual.c src/cli/options/table.c src/cli/settings.c)
    target_link_libraries(thsmooth_manual PRIVATE thsmooth_io thsmooth_internal)
    add_custom_command(OUTPUT thsmooth.1 thsmooth.bash _thsmooth
        COMMAND thsmooth_manual man thsmooth.1
        COMMAND thsmooth_manual bash thsmooth.bash
        COMMAND thsmooth_manual zsh _thsmooth
        DEPENDS thsmooth_manual)
    add_custom_target(thsmooth_pages ALL DEPENDS thsmooth.1 thsmooth.bash _thsmooth)
endif()
