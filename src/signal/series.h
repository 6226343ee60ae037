/* The working copy of a signal. It is centred and scaled, so that no square overflows and no offset eats
 * digits. */
#pragma once

#include "line/line.h"

/* Of the usual step: rows with the same time are this far apart. */
#define LEAST_TIME_STEP 0.01

struct series {
    struct line line; /* on the arrays below */
    double *samples, *weights;
    double *links;            /* null while all are 1 */
    double *times;            /* in usual steps from the first row; null if they are the rows */
    double *x;                /* the fit; scratch until there is one */
    double *centres, *scales; /* a column is its centre plus its scale times the samples */
    double time_step;         /* the usual one, in the caller's units; negative if the times fall */
    double top_weight;        /* by which the caller's were divided */
    double least_variance;    /* that the noise is taken to have, for the samples' rounding */
    size_t missing;
    struct arena arena;
};

static inline double series_time(const double *times, size_t i)
{
    return times ? times[i] : (double)i;
}

/* Call arena_free on the series' arena even after a failure. */
ths_status series_load(struct series *series, const ths_matrix *in, const ths_signal_options *options,
                       ths_error *error);

/* Gives the series links of 1, unless it has some. False if memory runs out. */
bool series_need_links(struct series *series);

/* Adds `values`, which are shaped like the samples, times `sign`. Null stands for zeros. */
void series_add(const struct series *series, double *to, double sign, const double *values);
