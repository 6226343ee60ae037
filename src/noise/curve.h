/* Photons and speckle are noise that grows with the signal. A curve whose slope is 1 over the deviation makes
 * it even, and is undone afterwards. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* With t beyond `level`, the noise's variance is usual + slope t + bend t^2 times that at the level. */
struct curve {
    double level, usual, slope, bend;
    double least_t, least_deviation; /* below which the curve goes on straight */
    double least_y;
    float darkest; /* of the samples, before the curve */
};

/* Whether the noise grows so much that it is worth a curve. */
bool curve_suits(const ths_image_noise *noise);

/* Takes b through the curve. `noise` becomes what it then has. */
ths_status curve_apply(struct curve *curve, ths_image_noise *noise, struct raster *b, struct job *job);

/* Takes b back, and x too, which is a smoothed b. That keeps b's light, which the plain inverse would not. */
ths_status curve_undo(const struct curve *curve, struct raster *x, struct raster *b,
                      const struct raster *weights, struct job *job);

/* Through the curve, speckle gets a long tail towards the dark. Its deviation then counts so many times as
 * much. */
double curve_tail_factor(const ths_image_noise *noise, int channels);
