/* Black cuts off the noise below it, so the mean of a noisy shadow is too light. White does the like. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Moves x, which is a mean of b, back to where it would be without the clipping. A camera clips its noise
 * before it blurs it, so this is for white noise only. */
ths_status clipping_undo(struct raster *x, const struct raster *b, const ths_image_noise *noise,
                         struct job *job);
