/* Patterns that repeat, such as a week's and a year's. They are taken out of the samples while the rest is
 * fitted. */
#pragma once

#include "signal/season/cycle.h"

/* Zero it to start. */
struct season {
    struct cycle cycles[THS_MOST_SEASONS];
    size_t count;
    double *values; /* their sum, shaped like the samples; null without any */
};

/* The period that stands out in the samples' spectrum, or 0. False if memory runs out. */
bool season_detect(const struct series *series, double *period);

/* Fits one more cycle, and takes it out. Spoils series->x. False if memory runs out. */
bool season_add(struct season *season, struct series *series, double period, bool is_given);

/* Puts the last cycle back into the samples, and forgets it. */
void season_take_back(struct season *season, struct series *series);

/* Fits all again round series->x. `trend` has been taken out of both, or is null. Returns by how much that
 * lowered the cost. */
double season_follow(struct season *season, struct series *series, const double *trend);

void season_free(struct season *season);
