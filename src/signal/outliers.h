/* Outliers are samples that are left out of the fit. An outlier has the price of a jump, so up to two in a
 * row are outliers, and three are a pulse. */
#pragma once

#include "signal/series.h"

struct outlier {
    size_t row;
    double weight; /* The sample had this weight before it was left out. */
    double limit;  /* The sample is an outlier beyond this mean squared distance. */
};

/* `outliers` receives the samples that are far from the median of five, once the local slope is removed. Each
 * sample's variance counts as at least `least`. The result is false if memory runs out. */
bool outliers_find(const struct signal_series *series, const double *variances, double least,
                   struct list *outliers);

/* The outliers get the weight 0. */
void outliers_leave_out(struct signal_series *series, const struct list *outliers);

/* Outliers that are near the fit after all, or within a jump, get their weights back. The result tells
 * whether there were any. */
bool outliers_review(struct signal_series *series, struct list *outliers);

/* An outlier just before a jump goes to the side that it is nearer to. */
void outliers_take_sides(const struct signal_series *series, const struct list *outliers, uint8_t *starts);
