/* Regions as the filled shapes of an SVG file. */
#pragma once

#include "base/error.h"

enum outline {
    OUTLINE_CURVES,
    OUTLINE_PIXELS, /* along the pixels' sides */
    OUTLINE_INK     /* curves, on a picture that is black and whose alpha is the ink's cover */
};

struct artwork {
    const ths_image *image;
    const uint32_t *labels;
    enum outline outline;
    const double *fills; /* by label, and flattened if the picture can be; null for the regions' means */
    bool unites_fills;   /* means that look alike */
};

/* `svg` receives text for ths_free. */
ths_status shapes_draw(struct artwork artwork, char **svg, ths_error *error);
