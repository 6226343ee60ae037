/* The columns that moves are tried on: the support, and those most likely to join it. They are scaled to norm
 * 1, and so is b. */
#pragma once

#include "recover/pursuit/stepwise.h"
#include "recover/task.h"

struct working_set {
    struct task *task;
    int capacity;
    int *columns;
    struct dense gram; /* in the caller's units */
    struct stepwise fit, spare;
    double *residual, *products, *scores;
    int *places, *order; /* of each of A's columns in the last set, or -1; scratch */
    uint64_t seed;
    struct arena arena;
};

/* The columns that fit in the job's memory; 0 if too few do. */
int working_set_capacity(const struct task *task);

/* False if memory runs out. Call arena_free on its arena in any case. */
bool working_set_init(struct working_set *self, struct task *task, int capacity);

/* Sets the residual, and the answer's misfit. */
void working_set_measure(struct working_set *self, struct answer *answer);

/* Takes the answer's support and up to `extra` more columns, and fits the support. With `neighbours`, most of
 * them are like the support's, and else like the residual. */
ths_status working_set_choose(struct working_set *self, const struct answer *answer, int extra,
                              bool neighbours);

/* Takes the `size` columns that are nearest to one, and fits those of the support. The other entries stay as
 * they are. `order` starts with the nearest third. */
ths_status working_set_choose_near(struct working_set *self, const struct answer *answer, int column,
                                   int size);

/* Gives the answer the fit's x and support. Tells whether the support changed. */
bool working_set_store(const struct working_set *self, struct answer *answer);

/* The norm of the set's k-th column. */
double working_set_norm(const struct working_set *self, int k);
