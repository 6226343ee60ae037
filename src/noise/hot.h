/* Hot and dead pixels: samples that stand far from all but one of their eight neighbours. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Replaces each by the median of those neighbours, and adds their number to `count`. Pixels without weight
 * are no neighbours; `weights` may have no data. `spare` is scratch. */
ths_status hot_pixels_drop(struct raster *values, const struct raster *weights, size_t planes,
                           const ths_image_noise *noise, struct raster *spare, size_t *count,
                           struct job *job);
