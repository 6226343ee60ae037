/* A known blur in a photo is undone by steps on the data, in turn with the denoiser's DCT blocks for a noise
 * that falls from round to round. */
#pragma once

#include "deblur/blurred.h"
#include "settings/options.h"

/* Gives the deviation of all that the blur does not explain: the photo's noise or `sigma`, a JPEG's damage,
 * and the blur's own errors. The deviation is divided by the strength in `deblur`. */
ths_status photo_noise(const ths_image *in, const struct options *options, double *deviation,
                       ths_error *error);

/* `noise` is the deviation of a sample of b. Leaves the result in the estimate, and fills the job's stage. */
ths_status photo_restore(struct blurred *blurred, const struct psf *psf, double noise, struct job *job);
