/* Regions are drawn as the filled shapes of an SVG file. */
#pragma once

#include "base/error.h"

enum outline {
    OUTLINE_CURVES,
    OUTLINE_PIXELS, /* The outline follows the pixels' sides. */
    OUTLINE_INK     /* Curves outline a black picture whose alpha is the ink's cover. */
};

struct artwork {
    const ths_image *image;
    const uint32_t *labels;
    enum outline outline;
    /* Each label has a fill, flattened if the picture can be. Null asks for the regions' means. */
    const double *fills;
    bool unites_fills; /* Means that look alike become one fill. */
};

/* `svg` receives text for ths_free. */
ths_status shapes_draw(struct artwork artwork, char **svg, ths_error *error);
