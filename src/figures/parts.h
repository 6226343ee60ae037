/* What cells and ink both ask of their heights and their connected parts. */
#pragma once

#include "figures/grid.h"

/* Of an even sample of the values. */
struct histogram {
    double threshold; /* Otsu's */
    double mean_above, median_below;
};

/* With `takes_root`, the threshold is that of the roots of the heights over the lowest hundredth, which a few
 * bright things sway less. */
ths_status histogram_take(struct histogram *histogram, const struct grid *grid, const float *values,
                          bool takes_root);

/* Labels the connected parts of the values over a threshold. */
ths_status parts_above(struct partition *partition, const float *values, double threshold, ths_error *error);

/* By label: the greatest of the values, or the number of pixels if they are null. To be freed; null if memory
 * runs out. */
double *parts_measure(const struct partition *partition, const float *values);

/* Gives the label 0 to the parts whose measure is under `least`, and numbers the others again. */
ths_status parts_keep(struct partition *partition, const float *values, double least, ths_error *error);

/* Splits each part into the basins of its heights' peaks, if they stand `prominence` over the pass to a
 * higher one. */
ths_status parts_split_at_passes(struct partition *partition, const struct grid *grid, const float *heights,
                                 double prominence);
