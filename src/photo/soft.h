/* A cut through a blurred edge sharpens it into steps. Softening gives each edge back the width that it has
 * in the data. */
#pragma once

#include "raster/raster.h"

/* Returns the floats needed for each pixel: two blurs of x, and one blur of two channels at half the size. */
static inline double soften_floats(int channels)
{
    return 2 * channels + 0.5;
}

/* Blurs x wherever that brings it nearer to b. `reach` is the smoothing radius that made x, in pixels. The
 * two `spares` lend their memory, may be empty, and are for the caller to free. */
ths_status soften(struct raster *x, const struct raster *b, double reach, struct raster spares[2],
                  struct job *job);
