/* The solver chooses between the paper's algorithm and the pursuit. */
#pragma once

#include "recover/pursuit/pursuit.h"

struct recovery_state {
    struct task task;
    struct working_set set;
    struct answer answer, other;
    ths_matrix whole; /* The task's matrix is kept here if it had to be built from the map. */
    struct arena arena;
};

/* recovery_solve sets the answer for the task's options. A trial skips the slow steps and the standard
 * errors. */
ths_status recovery_solve(struct recovery_state *self, bool is_trial);

/* The estimate replaces the task's sigma. */
ths_status recovery_estimate_sigma(struct recovery_state *self);
