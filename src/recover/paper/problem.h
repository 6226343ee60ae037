/* A x = b, brought into the form that the methods share.
 *
 * Zero and repeated columns are left out, and the others are scaled to norm 1. Then A = U diag(s) Q, with
 * orthonormal rows in Q, as many as A's rank. So A x = b is Q x = c, and |A x - b|^2 is
 * |diag(s) (Q x - c)|^2 + outside. */
#pragma once

#include "recover/task.h"

struct problem {
    const ths_matrix *a;
    const double *b;

    struct dense q, u;
    double *s, *c;
    double outside; /* the square of b's part that no x reaches */

    int *origins;                       /* of each column, in the caller's A */
    double *column_scales, *row_scales; /* what they were divided by; the rows' include b's norm */
    double unit;                        /* the caller's x on a typical column, where x is 1 here */
    double sigma;                       /* of the scaled noise; 0 without */
    double rounding, rounding_of_a;     /* as in the task */
};

size_t problem_bytes(const ths_matrix *a);

/* The memory is the arena's. Q has no rows if x = 0 is the answer. */
ths_status problem_prepare(struct problem *problem, const struct task *task, struct arena *arena,
                           ths_error *error);

/* The c that stands for a right-hand side of the caller's, which is overwritten. */
void problem_project(const struct problem *problem, double *side, double *c);

/* From x here to the caller's, and that one's b - A x. */
void problem_restore(const struct problem *problem, const double *x, double *caller_x, double *residual);
