/* The paper's algorithm runs BCD between x and omega, and lowers mu between the runs. */
#pragma once

#include "recover/paper/problem.h"

struct mu_schedule {
    int first_rank; /* The first mu is the size of the start's entry of this rank. The largest has rank 1. */
    double rho, last_mu;
    bool weighted;
    int most_large; /* The descent gives up if more entries than this exceed mu. */
};

/* Each thread has one continuation. */
struct continuation {
    const struct problem *problem;
    double *x;
    int *large, large_count; /* `large` lists the columns where omega is 1, in ascending order. */
    struct list history;     /* The items are struct step_record. */

    double *theta, *sizes, *gram, *z, *residual, *whitening;
    int *explicit_columns;
    struct dense block;
};

/* The caller checks arena->failed afterwards, and frees the history when done. */
void continuation_init(struct continuation *self, const struct problem *problem, struct arena *arena);

/* The descent starts from self->x. The result is false if memory runs out. */
bool continuation_run(struct continuation *self, struct mu_schedule schedule, const atomic_bool *cancelled);
