/* A problem is A x = b in the reduced form that the paper's algorithm uses.
 *
 * Zero and repeated columns are left out, and the others are scaled to norm 1. Then A = U diag(s) Q, with
 * orthonormal rows in Q, as many as A's rank. So A x = b is Q x = c, and |A x - b|^2 is |diag(s) (Q x - c)|^2
 * + outside. */
#pragma once

#include "recover/task.h"

struct problem {
    const ths_matrix *a;
    const double *b;

    struct dense q, u;
    double *s, *c;
    double outside; /* This is the squared norm of the part of b that no x reaches. */

    int *origins;                       /* Each column has this index in the caller's A. */
    double *column_scales, *row_scales; /* A was divided by these. The row scales include b's norm. */
    double unit;  /* An x of 1 here is this value for the caller, on a column of median norm. */
    double sigma; /* The scaled noise has this deviation, or 0 if there is none. */
    double rounding, rounding_of_a; /* Both are copied from the task. */
};

size_t problem_bytes(const ths_matrix *a);

/* The memory comes from the arena. Q has no rows if x = 0 is the answer. */
ths_status problem_prepare(struct problem *problem, const struct task *task, struct arena *arena,
                           ths_error *error);

/* `c` receives the reduced form of a right-hand side in the caller's units. `side` is overwritten. */
void problem_project(const struct problem *problem, double *side, double *c);

/* `caller_x` receives x in the caller's units and columns, and `residual` receives b - A caller_x. */
void problem_restore(const struct problem *problem, const double *x, double *caller_x, double *residual);
