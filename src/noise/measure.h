/* Measuring a picture's noise. */
#pragma once

#include "noise/noise.h"

/* Finds some even in a clean picture. `doubt` receives how much of it is a cautious guess, from 0 to 1. False
 * if memory runs out. */
bool noise_measure(const struct list *tiles, int channels, ths_image_noise *noise, double *doubt);
