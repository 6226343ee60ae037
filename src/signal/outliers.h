/* Samples that are left out of the fit. An outlier has the price of a jump, so up to two in a row are
 * outliers, and three are a pulse. */
#pragma once

#include "signal/series.h"

struct outlier {
    size_t row;
    double weight; /* that it had */
    double limit;  /* the mean squared distance that makes it one */
};

/* Lists the samples that are far from the median of five, their slope aside, given each one's variance, which
 * counts as at least `least`. False if memory runs out. */
bool outliers_find(const struct series *series, const double *variances, double least, struct list *outliers);

/* Takes their weights away. */
void outliers_leave_out(struct series *series, const struct list *outliers);

/* Gives their weights back to those that are near the fit after all. Tells whether there were any. */
bool outliers_review(struct series *series, struct list *outliers);

/* An outlier just before a jump goes to the side that it is nearer to. */
void outliers_take_sides(const struct series *series, const struct list *outliers, uint8_t *starts);
