/* The methods share one call's task and the form of an answer. Both are in the caller's units. */
#pragma once

#include "base/job.h"
#include "recover/operator.h"

#include <math.h>

struct task {
    struct linear_map map;
    const ths_matrix *matrix; /* The dense A is centred like the map, and may be null until needed. */
    const double *b;          /* b is centred like the map. */
    double norm;              /* The norm is |b|. */
    /* These are the relative precisions of A and b together, and of A alone. 0 means that of a double. */
    double rounding, rounding_of_a;
    ths_recover_options options; /* sigma is the one to use, and alpha is 0. */
    struct job *job;
};

enum doubt { DOUBT_NONE, DOUBT_NOT_SPARSE, DOUBT_DEPENDENT, DOUBT_RIVAL };

struct step_record {
    double mu, energy;
};

/* Each array has room for all columns. */
struct answer {
    double *x;
    int *support, count; /* The support's columns are in ascending order. */
    double *errors;      /* The standard errors are indexed by column. */
    double misfit;       /* The misfit is |A x - b|^2 / |b|^2. */
    enum doubt doubt;
    int restarts;
    struct list history; /* The items are struct step_record. */
};

/* With no restarts, or a given mu, the paper's answer stands without a search for a cheaper support. */
static inline bool is_plain_run(const ths_recover_options *options)
{
    return options->restarts == 0 || options->mu > 0;
}

/* A trusted support has at most this many entries for each row. Without noise, so sparse a fit is almost
 * surely the truth. With noise a large support can fit by chance, so that share was set lower, by judgement.
 */
static inline double trusted_share(bool is_noisy)
{
    return is_noisy ? 0.4 : 0.5;
}

/* An entry must lower the misfit by this many noise variances. The factor comes from a trial on the paper's
 * noisy problems, at 18 to 45 dB. */
static inline double entry_price(int columns)
{
    return 2.5 * log(columns > 2 ? columns : 2);
}

/* Noise leaves at most this many variances in `spare` unfitted directions: a chi-square's mean plus five
 * deviations. */
static inline double noise_misfit(int spare)
{
    return fmax(spare, 1) + 5 * sqrt(2 * fmax(spare, 1));
}
