/* One pattern that repeats: some harmonics of a period, whose size may grow with the signal's level. */
#pragma once

#include "signal/series.h"

struct cycle {
    double period;    /* in usual steps */
    bool is_given;    /* and so is not refined */
    size_t harmonics; /* that were found to matter */
    double variance;  /* of what the fit leaves, summed over the channels */
    double *values;   /* shaped like the samples, from which they have been taken */
};

/* Fits it round the samples' moving average. The values start as zeros. Spoils series->x. */
void cycle_start(struct cycle *cycle, struct series *series);

/* As season_follow. */
double cycle_follow(struct cycle *cycle, struct series *series, const double *trend);
