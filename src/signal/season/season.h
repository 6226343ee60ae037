/* A pattern that repeats: some harmonics of one period. It is taken out of the samples while the rest is
 * fitted. */
#pragma once

#include "signal/series.h"

struct season {
    double period;    /* in usual steps; 0 without a season */
    bool is_given;    /* and so is not refined */
    size_t harmonics; /* that were found to matter */
    double variance;  /* of what the fit leaves, summed over the channels */
    double *values;   /* shaped like the samples; null without a season */
};

/* The period that stands out in the samples' spectrum, or 0. False if memory runs out. */
bool season_detect(const struct series *series, double *period);

/* Fits a season of its period round the samples' moving average, and takes it out. Spoils series->x. False if
 * memory runs out. */
bool season_start(struct season *season, struct series *series);

/* Fits it again round series->x, which it spoils. Returns by how much that lowered the cost. */
double season_follow(struct season *season, struct series *series);

/* Puts it back into the samples, and forgets it. */
void season_return(struct season *season, struct series *series);
