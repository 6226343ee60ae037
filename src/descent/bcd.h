/* Block coordinate descent: solve for x, set omega = H(D x), and repeat until omega repeats. */
#pragma once

#include "base/alloc.h"
#include "descent/wrap.h"
#include "solve/field.h"

struct descent {
    ths_solver solver;
    double tol;
    size_t max_steps;
    bool is_rough;         /* struct solver describes this. */
    bool transform_first;  /* The FFT solver takes the first step. */
    bool fixed_edges;      /* Only x is solved for; omega stays. */
    struct list *energies; /* Each step appends a double, unless this is null. */

    /* bcd_run sets the rest. */
    size_t steps;
    bool converged;
    ths_solver last_solver;
};

/* Sets omega = H(D x) on every link. */
void bcd_threshold(struct field *field, struct job *job);

/* Sets omega = H(D x) on `tiles`, with the threshold `mu`. */
void bcd_threshold_tiles(struct field *field, const struct tiles *tiles, double mu, struct job *job);

/* A cut under sqrt(2) mu costs more than closing it would, once its neighbours have shared the step. */
#define CLOSING_FACTOR 1.4143

/* Computes E(x, omega), without the pixels in the margins and the links that start there. */
ths_status bcd_energy(const struct field *field, struct margins margins, double *energy, struct job *job);

/* Descends from the field's x and omega. */
ths_status bcd_run(struct field *field, struct descent *descent, struct job *job);
