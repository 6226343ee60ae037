/* A drawing as an output format. The library makes its text. */
#include "io/image/codec.h"
#include <string.h>

/* The library gives the size in pixels. A resolution makes that a size on paper, or at least a shape. */
static ths_status write_drawing(const struct picture *picture, const struct writing *writing)
{
    const double millimetres_an_inch = 10 * CENTIMETRES_AN_INCH;
    struct resolution resolution = picture->metadata.resolution;
    const char *text = picture->drawing, *size = strstr(text, " width="), *rest = strstr(text, " viewBox=");
    if (size && rest && resolution.x > 0 && resolution.y > 0 &&
        (resolution.per_inch || resolution.x != resolution.y)) {
        double unit = resolution.per_inch ? millimetres_an_inch : resolution.x;
        const char *name = resolution.per_inch ? "mm" : "";
        fprintf(writing->file, "%.*s width=\"%.3f%s\" height=\"%.3f%s\" preserveAspectRatio=\"none\"",
                (int)(size - text), text, (double)picture->image.width * unit / resolution.x, name,
                (double)picture->image.height * unit / resolution.y, name);
        text = rest;
    }
    fputs(text, writing->file);
    return THS_OK;
}

const struct codec svg_codec = {.name = "SVG",
                                .extensions = {"svg"},
                                .holds = HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA | HOLDS_ANY_CHANNELS |
                                         HOLDS_RESOLUTION,
                                .max_side = UINT32_MAX - 1,
                                .write = write_drawing};
