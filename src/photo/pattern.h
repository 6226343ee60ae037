/* A pattern lies over a picture, as canvas, gravel or the dots of a print do. */
#pragma once

#include "noise/samples.h"

struct texture_pattern {
    double deviation; /* A channel, from 0 to 1, keeps this deviation after the blur. */
    double blur; /* This blur, in pixels, weakens a fine, strong pattern until the model can remove it. */
};

/* `pattern` holds the usual pattern, and is changed only as far as the picture rules that out. */
ths_status pattern_measure(const ths_image *image, const ths_image *mask, struct texture_pattern *pattern,
                           ths_error *error);
