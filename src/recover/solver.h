/* Choosing among the methods, for a known sigma. */
#pragma once

#include "recover/pursuit/pursuit.h"

struct recovery {
    struct task task;
    struct working_set set;
    struct answer answer, other;
    ths_matrix whole; /* the task's matrix, if it had to be made */
    struct arena arena;
};

/* Whether the paper's algorithm is quick on a matrix of this shape. */
bool recovery_is_small(size_t rows, size_t columns);

/* Sets the answer for the task's options. `is_trial` skips whatever is slow, and the errors. */
ths_status recovery_solve(struct recovery *self, bool is_trial);

/* Sets the task's sigma from the data. */
ths_status recovery_estimate_sigma(struct recovery *self);
