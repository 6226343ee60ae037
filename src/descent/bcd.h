/* Block coordinate descent: solve for x, set omega = H(D x), and repeat until omega repeats. */
#pragma once

#include "base/alloc.h"
#include "descent/wrap.h"
#include "solve/field.h"

struct descent {
    ths_solver solver;
    double tol;
    size_t max_steps;
    bool is_rough;         /* see struct solver */
    bool transform_first;  /* take the first step with the FFT solver */
    bool fixed_edges;      /* only solve, and leave omega as it is */
    struct list *energies; /* if not null, receives a double for each step */

    /* Set by bcd_run. */
    size_t steps;
    bool converged;
    ths_solver last_solver;
};

/* omega = H(D x) on every link. */
void bcd_threshold(struct field *field, struct job *job);

/* The same on some tiles, with any threshold. */
void bcd_threshold_tiles(struct field *field, const struct tiles *tiles, double mu, struct job *job);

/* A cut under this many times mu costs more than closing it would, once its neighbours have shared the step.
 */
#define CLOSING_FACTOR 1.4143

/* Of the field's x and omega, without the pixels in the margins and the links that start there. */
ths_status bcd_energy(const struct field *field, struct margins margins, double *energy, struct job *job);

/* Descends from the field's x and omega. */
ths_status bcd_run(struct field *field, struct descent *descent, struct job *job);
