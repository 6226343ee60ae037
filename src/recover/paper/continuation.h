/* The paper's algorithm: BCD between x and omega, with mu falling between its runs. */
#pragma once

#include "recover/paper/problem.h"

struct schedule {
    int first_rank; /* the first mu is the start's entry of this rank by size, from 1 */
    double rho, last_mu;
    bool weighted;
    int most_large; /* give up beyond this many entries above mu */
};

/* One thread's state. */
struct continuation {
    const struct problem *problem;
    double *x;
    int *large, large_count; /* the columns where omega is 1, ascending */
    struct list history;     /* of struct step_record */

    double *theta, *sizes, *gram, *z, *residual, *whitening;
    int *explicit_columns;
    struct dense block;
};

/* Check the arena afterwards. Free the history when done. */
void continuation_init(struct continuation *self, const struct problem *problem, struct arena *arena);

/* Descends from self->x. False if memory runs out. */
bool continuation_run(struct continuation *self, struct schedule schedule, const atomic_bool *cancelled);
