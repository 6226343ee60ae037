/* This is stepwise regression on all columns, with a fresh QR factorisation after every move. It ends each
 * attempt, so that attempts are compared at their best: without its additions, the error on noisy DCT
 * problems rose by a quarter. pursuit/stepwise.h cannot take its place. That solver updates a Gram matrix,
 * which squares the condition number, and so cannot tell an exact fit on nearly parallel columns. */
#pragma once

#include "recover/paper/problem.h"

struct support {
    const struct problem *problem;
    int *columns, count;
    double *values; /* x has these values on `columns`. */
    double misfit;  /* The misfit is |diag(s) (Q x - c)|^2. */

    struct dense basis;
    double *r_inverse, *residual, *work, *overlaps, *gains;
    int *saved;
};

/* The caller checks arena->failed afterwards. */
void support_init(struct support *self, const struct problem *problem, struct arena *arena);

/* The fit sets the values and the misfit for a right-hand side. Dependent columns give an infinite misfit. */
void support_fit(struct support *self, const double *c);

/* support_improve starts from a fit, and drops and adds single columns while that lowers misfit + price
 * count. The support does not grow beyond `most` columns. */
void support_improve(struct support *self, double price, int most);
