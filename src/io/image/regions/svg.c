/* A drawing as an output format. The library makes its text. */
#include "io/image/codec.h"

static ths_status write_drawing(const struct picture *picture, const struct writing *writing)
{
    fputs(picture->drawing, writing->file);
    return THS_OK;
}

const struct codec svg_codec = {.name = "SVG",
                                .extensions = {"svg"},
                                .holds = HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA | HOLDS_ANY_CHANNELS,
                                .max_side = UINT32_MAX - 1,
                                .write = write_drawing};
