/* One call's problem, and an answer to it, as the methods share them. Both are in the caller's units. */
#pragma once

#include "base/job.h"
#include "recover/operator.h"

#include <math.h>

struct task {
    struct linear_map map;
    const ths_matrix *matrix;       /* A, whole and centred like the map; null until it is needed */
    const double *b;                /* centred like the map */
    double norm;                    /* of b */
    double rounding, rounding_of_a; /* relative precisions of the data; 0 if they are double's */
    ths_recover_options options;    /* with the sigma to use, and no alpha */
    struct job *job;
};

enum doubt { DOUBT_NONE, DOUBT_NOT_SPARSE, DOUBT_DEPENDENT, DOUBT_RIVAL };

struct step_record {
    double mu, energy;
};

/* Each array has room for all columns. */
struct answer {
    double *x;
    int *support, count; /* ascending */
    double *errors;      /* by column */
    double misfit;       /* |A x - b|^2 / |b|^2 */
    enum doubt doubt;
    int restarts;
    struct list history; /* of struct step_record */
};

/* The share of the rows that a trusted support may take. With noise, a large one can fit by chance. */
static inline double trusted_share(bool is_noisy)
{
    return is_noisy ? 0.4 : 0.5;
}

/* What an entry must save of the misfit, in variances of the noise. */
static inline double entry_price(int columns)
{
    return 2.5 * log(columns > 2 ? columns : 2);
}

/* The most that noise leaves in the directions that were not fitted, in its variances. */
static inline double noise_misfit(int spare)
{
    return fmax(spare, 1) + 5 * sqrt(2 * fmax(spare, 1));
}
