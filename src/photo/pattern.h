/* A pattern lies over a picture, as canvas, gravel or the dots of a print do. */
#pragma once

#include "noise/samples.h"

struct texture_pattern {
    double deviation; /* A channel, from 0 to 1, keeps this deviation after the blur. */
    double blur; /* This blur, in pixels, weakens a fine, strong pattern until the model can remove it. */
};

/* `pattern` holds the usual pattern, and is changed only as far as the tiles rule that out. Returns false if
 * memory runs out. */
bool pattern_measure(const struct list *tiles, int channels, struct texture_pattern *pattern);
