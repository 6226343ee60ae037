#pragma once

#include "noise/noise.h"

/* Measures a picture's noise, and finds some even in a clean picture. `mask` may be null. `doubt` receives
 * how much of the noise is a cautious guess, from 0 to 1. */
ths_status noise_measure(const ths_image *image, const ths_image *mask, enum purpose purpose,
                         ths_image_noise *noise, double *doubt, ths_error *error);
