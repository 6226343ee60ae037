/* A hot or dead pixel is a sample that stands far from all but one of its eight neighbours. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Replaces each such sample by the median of its neighbours, and adds their number to `count`. Pixels without
 * weight are no neighbours. `weights` may have no data, and `spare` is scratch. */
ths_status hot_pixels_drop(struct raster *values, const struct raster *weights, size_t planes,
                           const ths_image_noise *noise, struct raster *spare, size_t *count,
                           struct job *job);
