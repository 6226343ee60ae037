/* Measuring a pattern that lies over a picture, such as canvas, gravel or the dots of a print. */
#pragma once

#include "noise/samples.h"

struct pattern {
    double deviation; /* of a channel, from 0 to 1, that is left after the blur */
    double blur;      /* in pixels, which brings a fine and strong pattern down to what the model removes */
};

/* `pattern` holds the usual one, and is changed only as far as the tiles rule that out. False if memory runs
 * out. */
bool pattern_measure(const struct list *tiles, int channels, struct pattern *pattern);
