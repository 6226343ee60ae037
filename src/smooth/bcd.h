/* Block coordinate descent: solve for x, set omega = H(D x), and repeat until omega repeats. */
#pragma once

#include "base/alloc.h"
#include "solve/field.h"

struct descent {
    ths_solver solver;
    double tol;
    size_t max_steps;
    bool transform_first;  /* take the first step with the FFT solver */
    bool fixed_edges;      /* only solve, and leave omega as it is */
    struct list *energies; /* if not null, receives a double for each step */

    /* Set by bcd_run. */
    size_t steps;
    bool converged;
    ths_solver last_solver;
};

/* omega = H(D x) on every link. */
void bcd_threshold(const struct field *field, struct job *job);

/* Descends from the field's x and omega. */
ths_status bcd_run(struct field *field, struct descent *descent, struct job *job);
