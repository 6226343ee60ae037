/* Grainy noise leaves blotches that are wider than a block. At half the size, a blotch fits into one
 * block. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Filters what is left of `noise` in x. `gains` is as in struct block_pass, and `spare` is scratch of x's
 * shape. */
ths_status coarse_filter(struct raster *x, const ths_image_noise *noise, const struct raster *gains,
                         const struct raster *spare, struct job *job);
