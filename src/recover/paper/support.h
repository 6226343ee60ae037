/* Least squares on a few columns, and moves that make the set cheaper. */
#pragma once

#include "recover/paper/problem.h"

struct support {
    const struct problem *problem;
    int *columns, count;
    double *values; /* on those columns */
    double misfit;  /* |diag(s) (Q x - c)|^2 */

    struct dense basis;
    double *r_inverse, *residual, *work, *overlaps, *gains;
    int *saved;
};

/* Check the arena afterwards. */
void support_init(struct support *self, const struct problem *problem, struct arena *arena);

/* Sets the values and the misfit for a right-hand side. The misfit is infinite for dependent columns. */
void support_fit(struct support *self, const double *c);

/* From a fit, drops, adds and swaps single columns while that lowers misfit + price count. It adds none
 * beyond `most`. */
void support_improve(struct support *self, double price, int most);
