/* Photon noise and speckle grow with the signal. A variance-stabilising curve, whose slope is 1 over the
 * deviation, makes such noise even. The curve is undone after denoising. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* At the brightness level + t, the noise's variance is (usual + slope t + bend t^2) times the variance at
 * `level`. */
struct curve {
    double level, usual, slope, bend;
    double least_t, least_deviation; /* The curve is a straight line below least_t. */
    double least_y;
    float darkest; /* This is the least sample before the curve is applied. */
};

/* Tells whether the noise grows enough with the signal to need a curve. */
bool curve_suits(const ths_image_noise *noise);

/* Takes b through the curve, and changes `noise` to the noise of the curved b. */
ths_status curve_apply(struct curve *curve, ths_image_noise *noise, struct raster *b, struct job *job);

/* Takes b and its smoothed version x back. The inverse for x is unbiased, so x keeps b's total light. */
ths_status curve_undo(const struct curve *curve, struct raster *x, struct raster *b,
                      const struct raster *weights, struct job *job);

/* Returns a factor for the noise's deviation, which allows for the long dark tail that the curve gives to
 * speckle. */
double curve_tail_factor(const ths_image_noise *noise, int channels);
