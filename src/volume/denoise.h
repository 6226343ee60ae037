/* Removing noise across planes. */
#pragma once

#include "raster/raster.h"

/* Beside x and b, in floats for each sample of the volume, and of a plane. */
enum { VOLUME_DENOISE_FLOATS = 3, VOLUME_DENOISE_PLANE_FLOATS = 6 };

/* The rasters hold `depth` planes, one below the other. x is the model's result, and receives the final one.
 */
ths_status volume_denoise(struct raster *x, struct raster *b, size_t depth, const ths_image_noise *noise,
                          struct job *job);
