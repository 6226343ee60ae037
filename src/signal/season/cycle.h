/* A cycle is one repeating pattern: some harmonics of a period, whose size may grow with the signal's
 * level. */
#pragma once

#include "signal/series.h"

struct cycle {
    double period;    /* The period is in usual steps. */
    bool is_given;    /* A given period is not refined. */
    size_t harmonics; /* This many harmonics gained their price. */
    double variance;  /* The residual has this variance, summed over the channels. */
    double *values;   /* The values are shaped like the samples, and were taken out of them. */
};

/* The first fit is round the samples' moving average. cycle->values must be zeros, and series->x is
 * overwritten. */
void cycle_start(struct cycle *cycle, struct signal_series *series);

/* cycle_follow does for one cycle what season_follow does for all. */
double cycle_follow(struct cycle *cycle, struct signal_series *series, const double *trend);
