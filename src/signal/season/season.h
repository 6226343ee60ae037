/* Seasons are patterns that repeat, such as a week's and a year's. They are taken out of the samples while
 * the rest is fitted. */
#pragma once

#include "signal/season/cycle.h"

/* A zeroed struct has no cycles. */
struct season {
    struct cycle cycles[THS_MOST_SEASONS];
    size_t count;
    double *values; /* The cycles' sum is shaped like the samples, or null without any cycle. */
};

/* `period` receives the period that stands out in the spectrum, or 0. The result is false if memory runs
 * out. */
bool season_detect(const struct signal_series *series, double *period);

/* One more cycle is fitted and taken out of the samples, and series->x is overwritten. The result is false if
 * memory runs out. */
bool season_add(struct season *season, struct signal_series *series, double period, bool is_given);

/* The last cycle goes back into the samples, and is forgotten. */
void season_take_back(struct season *season, struct signal_series *series);

/* All cycles are refitted round series->x. `trend` has been taken out of the samples and x, or is null. The
 * result is the amount by which the cost fell. */
double season_follow(struct season *season, struct signal_series *series, const double *trend);

void season_free(struct season *season);
