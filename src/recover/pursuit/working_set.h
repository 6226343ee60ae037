/* The working set holds the columns that moves are tried on: the support, and those most likely to join it.
 * The fit scales these columns and b to norm 1. */
#pragma once

#include "recover/pursuit/stepwise.h"
#include "recover/task.h"

struct working_set {
    struct task *task;
    int capacity;
    int *columns;
    struct dense gram; /* The inner products of the columns are in the caller's units. */
    struct stepwise fit, spare;
    double *residual, *products, *scores;
    int *places, *order; /* `places` maps A's columns to the last set. `order` lists the next set. */
    uint64_t seed;
    struct arena arena;
};

/* The capacity is the number of columns that fit in the job's memory, or 0 if too few fit. */
int working_set_capacity(const struct task *task);

/* The result is false if memory runs out. The caller frees self->arena in any case. */
bool working_set_init(struct working_set *self, struct task *task, int capacity);

/* Measuring sets the residual, and the answer's misfit. */
void working_set_measure(struct working_set *self, struct answer *answer);

/* The set becomes the answer's support and up to `extra` more columns, and the support is fitted. With
 * `neighbours`, most extra columns are like the support's; otherwise they are like the residual. */
ths_status working_set_choose(struct working_set *self, const struct answer *answer, int extra,
                              bool neighbours);

/* The set becomes the `size` columns nearest to `column`, and those in the support are fitted. The other
 * entries stay fixed. `order` starts with the nearest third. */
ths_status working_set_choose_near(struct working_set *self, const struct answer *answer, int column,
                                   int size);

/* The answer takes the fit's x and support. The result tells whether the support changed. */
bool working_set_store(const struct working_set *self, struct answer *answer);

/* The result is the norm of the set's k-th column. */
double working_set_norm(const struct working_set *self, int k);
