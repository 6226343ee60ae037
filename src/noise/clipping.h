/* Clipping at black makes the mean of a noisy shadow too light, and clipping at white makes a highlight too
 * dark. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Moves x, a local mean of b, to where it would be without clipping. Only white noise is corrected, because a
 * camera clips its noise before blurring it. */
ths_status clipping_undo(struct raster *x, const struct raster *b, const ths_image_noise *noise,
                         struct job *job);
