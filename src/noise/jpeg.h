/* A JPEG's blocks and ringing, taken as noise. Its strength follows the steps of the lowest frequencies. */
#pragma once

#include "noise/noise.h"

/* From the file's tables, or if those are null, from the traces that they left in the picture. None if there
 * are no traces, as after cropping or scaling. */
ths_image_noise jpeg_noise(const ths_quantisation *tables, const ths_image *image);

/* Of their deviations. */
double jpeg_noise_ratio(const ths_image_noise *noise, const ths_image_noise *of_jpeg);

/* 1 if `noise` is all the JPEG's own, and 0 if it is clearly more. */
double jpeg_noise_share(const ths_quantisation *tables, const ths_image *image, const ths_image_noise *noise);
