/* Grainy noise leaves blotches that are wider than a block. At half the size, they fit into one. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Filters what is left of `noise` in x. `gains` are as for the blocks, and `spare` is scratch of x's shape.
 */
ths_status coarse_filter(struct raster *x, const ths_image_noise *noise, const struct raster *gains,
                         const struct raster *spare, struct job *job);
