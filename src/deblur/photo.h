/* Undoing a known blur in a photo. The model between the steps on the data is the denoiser's: the penalty on
 * the coefficients of cosine blocks, for a noise that falls from round to round. */
#pragma once

#include "deblur/blurred.h"
#include "settings/options.h"

/* The deviation of all that the blur does not explain: the photo's noise or `sigma`, a JPEG's damage, and the
 * blur's own errors. It is divided by the strength in `deblur`. */
ths_status photo_noise(const ths_image *in, const struct options *options, double *deviation,
                       ths_error *error);

/* `noise` is the deviation of a sample of b. The result is the estimate. Fills the job's stage. */
ths_status photo_restore(struct blurred *blurred, const struct psf *psf, double noise, struct job *job);
