/* Cells and ink share these thresholds and operations on connected parts. */
#pragma once

#include "figures/grid.h"

/* The histogram is taken from an even sample of the values. */
struct histogram {
    double threshold; /* The threshold is Otsu's. */
    double mean_above, median_below;
};

/* With `takes_root`, Otsu's method runs on the square roots of the heights over the first percentile, which a
 * few bright things sway less. */
ths_status histogram_take(struct histogram *histogram, const struct voxel_grid *grid, const float *values,
                          bool takes_root);

/* Labels the connected parts of the values over a threshold. */
ths_status parts_above(struct partition *partition, const float *values, double threshold, ths_error *error);

/* Returns each label's greatest value, or its number of pixels if `values` is null. The caller frees the
 * result, which is null if memory runs out. */
double *parts_measure(const struct partition *partition, const float *values);

/* Gives the label 0 to the parts whose measure is under `least`, and numbers the others again. */
ths_status parts_keep(struct partition *partition, const float *values, double least, ths_error *error);

/* Splits each part by a watershed. A peak gets a basin of its own if it stands `prominence` over the saddle
 * to a higher peak. */
ths_status parts_split_at_saddles(struct partition *partition, const struct voxel_grid *grid,
                                  const float *heights, double prominence);
