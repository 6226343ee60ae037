/* Calm and noisy stretches of a signal. */
#pragma once

#include "signal/series.h"

/* Writes for each sample the variance that the steps round it show, for a weight of 1. Spoils series->x.
 * False if memory runs out. */
bool stretches_measure(const struct series *series, double *variances);

/* Scales the weights and links by the inverse variances, so that they stay as they are in the median stretch.
 * Gives that stretch's variance, and the ratio of the extreme deviations. Spoils series->x. False if memory
 * runs out. */
bool stretches_weigh(struct series *series, const double *variances, double *usual, double *ratio);
