#pragma once

#include "noise/noise.h"

/* Measures a picture's noise from its tiles, and finds some even in a clean picture. `doubt` receives how
 * much of the noise is a cautious guess, from 0 to 1. Returns false if memory runs out. */
bool noise_measure(const struct list *tiles, int channels, ths_image_noise *noise, double *doubt);
