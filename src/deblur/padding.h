/* The Fourier transform treats a grid as periodic, so a picture in its first corner needs padding. */
#pragma once

#include "deblur/extent.h"

/* Copies `samples` into the grid. The padding fades from each border of the frame to the opposite one. */
void pad_smoothly(const float *samples, struct grid_extent frame, float *padded, struct grid_extent grid);
