/* A series is the working copy of a signal. It is centred and scaled, so that no square overflows and no
 * offset eats digits. */
#pragma once

#include "line/line.h"

#include <string.h>

/* Rows with the same time count as this many usual steps apart. */
#define LEAST_TIME_STEP 0.01

struct signal_series {
    struct line line; /* The line points to the arrays below. */
    double *samples, *weights;
    double *links;            /* The links are null while all are 1. */
    double *times;            /* Times count usual steps from the first row. Null means the row numbers. */
    double *x;                /* x is the fit, and is scratch until there is a fit. */
    double *centres, *scales; /* A column is its centre plus its scale times the samples. */
    double time_step;         /* The usual step is in the caller's units, and negative if times fall. */
    double top_weight;        /* The caller's weights were divided by this. */
    double least_variance;    /* The samples' rounding gives the noise at least this variance. */
    size_t missing;
    struct arena arena;
};

static inline bool rows_are_equal(const struct line *line, size_t one, size_t other)
{
    return memcmp(line->samples + one * line->channels, line->samples + other * line->channels,
                  line->channels * sizeof(double)) == 0;
}

static inline double series_time(const double *times, size_t i)
{
    return times ? times[i] : (double)i;
}

/* The caller frees the series' arena, even after a failure. */
ths_status series_load(struct signal_series *series, const ths_matrix *in, const ths_signal_options *options,
                       ths_error *error);

/* A series without links gets links of 1. The result is false if memory runs out. */
bool series_need_links(struct signal_series *series);

/* `to` gains `sign` times `values`, which are shaped like the samples. Null `values` stand for zeros. */
void series_add(const struct signal_series *series, double *to, double sign, const double *values);
