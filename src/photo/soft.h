/* A cut through a blurred edge sharpens it into steps. This gives each edge back the width that it has in the
 * data. */
#pragma once

#include "raster/raster.h"

/* In floats for each pixel: two blurs of x, and one of two channels at half the size. */
static inline double soften_floats(int channels)
{
    return 2 * channels + 0.5;
}

/* Blurs x wherever that brings it nearer to b. `reach` is the smoothing radius that made x, in pixels. It
 * works in the memory of the two `spares`, which may be empty, and leaves memory in them for the caller to
 * free. */
ths_status soften(struct raster *x, const struct raster *b, double reach, struct raster spares[2],
                  struct job *job);
