/* Dense algebra on column-major matrices, through OpenBLAS and LAPACKE. */
#pragma once

#include "base/error.h"

/* Call it, and see it succeed, before the others. */
ths_status algebra_load(ths_error *error);

struct dense {
    double *values;
    int rows, columns;
};

static inline double *dense_column(struct dense a, int column)
{
    return a.values + (size_t)column * (size_t)a.rows;
}

/* The first columns of `a`. */
static inline struct dense dense_head(struct dense a, int columns)
{
    return (struct dense){a.values, a.rows, columns};
}

double vector_dot(const double *a, const double *b, int count);
double vector_norm(const double *a, int count);

/* y = keep y + scale A x, and the same with A^T */
void dense_apply(struct dense a, const double *x, double scale, double keep, double *y);
void dense_apply_transposed(struct dense a, const double *x, double scale, double keep, double *y);

/* A += scale v v^T */
void dense_add_outer(struct dense a, double scale, const double *v);

/* product = A^T B */
void dense_inner_products(struct dense a, struct dense b, double *product);

/* The upper triangle of A^T A, or of A A^T. */
void dense_gram_of_columns(struct dense a, double *gram);
void dense_gram_of_rows(struct dense a, double *gram);

/* Cholesky's factor of an upper triangle, in place. False unless it is positive definite. */
bool cholesky_factor(double *gram, int size);
void cholesky_solve(const double *factor, int size, double *x);

/* A = Q R for a tall A, which becomes Q. Gives R's inverse, or false if it has none. `work` holds QR_WORK
 * values for each column. */
enum { QR_WORK = 33 };
bool dense_orthonormalise(struct dense a, double *r_inverse, double *work);

/* The thin A = U diag(s) Vt, which destroys A. */
ths_status dense_svd(struct dense a, double *u, double *s, double *vt, ths_error *error);
