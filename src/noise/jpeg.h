/* A JPEG's blocking and ringing are taken as noise, whose strength follows the quantisation steps of the
 * lowest frequencies. */
#pragma once

#include "noise/noise.h"

/* Estimates that noise from the file's tables, or from their traces in the picture if `tables` is null.
 * Returns no noise if there are no traces, as after cropping or scaling. */
ths_image_noise jpeg_noise(const ths_quantisation *tables, const ths_image *image);

/* Returns the deviation of `noise` over that of `of_jpeg`. */
double jpeg_noise_ratio(const ths_image_noise *noise, const ths_image_noise *of_jpeg);

/* Returns 1 if `noise` is all the JPEG's own, and 0 if it is clearly more. */
double jpeg_noise_share(const ths_quantisation *tables, const ths_image *image, const ths_image_noise *noise);
