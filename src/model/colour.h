/* The chroma weight. */
#pragma once

#include <stddef.h>

/* Scales each RGB pixel's distance from its grey, the mean of its channels. 1 / factor undoes it. */
static inline void scale_chroma(double *row, size_t width, int channels, double factor)
{
    if (channels != 3 || factor == 1)
        return;
    for (double *pixel = row; pixel < row + 3 * width; pixel += 3) {
        double grey = (pixel[0] + pixel[1] + pixel[2]) / 3;
        for (int c = 0; c < 3; c++)
            pixel[c] = grey + factor * (pixel[c] - grey);
    }
}
