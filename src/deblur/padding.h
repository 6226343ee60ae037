/* The Fourier transform takes a grid to repeat. A picture lies in its first corner, and the rest is padding.
 */
#pragma once

#include "deblur/extent.h"

/* Copies `samples` into the grid. The padding fades from each border of the frame to the opposite one. */
void pad_smoothly(const float *samples, struct grid_extent frame, float *padded, struct grid_extent grid);
