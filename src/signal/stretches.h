/* A signal is divided into calm and noisy stretches, each with its own variance. */
#pragma once

#include "signal/series.h"

/* `variances` receives each sample's variance at a weight of 1, from the steps round the sample. series->x is
 * overwritten. The result is false if memory runs out. */
bool stretches_measure(const struct signal_series *series, double *variances);

/* The weights and links are scaled by the inverse variances, and stay unchanged in the median stretch.
 * `usual` receives that stretch's variance, and `ratio` the largest deviation over the least. series->x is
 * overwritten. The result is false if memory runs out. */
bool stretches_weigh(struct signal_series *series, const double *variances, double *usual, double *ratio);
