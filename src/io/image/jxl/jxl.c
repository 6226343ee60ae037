/* JPEG XL, through libjxl. */
#include "io/image/jxl/library.h"

#include <string.h>

struct jxl_functions libjxl;

ths_status jxl_load(ths_error *error)
{
    static const char *const names[] = {JXL_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {JXL_LIBRARY, names, &libjxl, false};
    return dynlib_load(&library, error);
}

JxlPixelFormat jxl_format_of(const ths_image *image)
{
    static const JxlDataType types[] = {JXL_TYPE_UINT8, JXL_TYPE_UINT16, JXL_TYPE_FLOAT, JXL_TYPE_FLOAT};
    return (JxlPixelFormat){(uint32_t)view_samples(image), types[image->type], JXL_NATIVE_ENDIAN, 0};
}

static bool is_jxl(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "\xff\x0a", 2) == 0 || memcmp(head, "\0\0\0\x0cJXL ", 8) == 0;
}

static bool holds_extra(const struct extra *extra)
{
    return extra->home == HOME_JXL;
}

const struct codec jxl_codec = {.name = "JPEG XL",
                                .extensions = {"jxl"},
                                .holds = HOLDS_LOSSY | HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA |
                                         HOLDS_METADATA | HOLDS_CICP,
                                .holds_extra = holds_extra,
                                .encoder_bytes = 80,
                                .max_side = 1 << 30,
                                .recognises = is_jxl,
                                .read = jxl_read_picture,
                                .write = jxl_write_picture};
