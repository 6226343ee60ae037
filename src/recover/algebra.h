/* These functions do dense algebra on column-major matrices, through OpenBLAS and LAPACKE. */
#pragma once

#include "base/error.h"

/* algebra_load must succeed before any other function here is called. */
ths_status algebra_load(ths_error *error);

struct dense {
    double *values;
    int rows, columns;
};

static inline double *dense_column(struct dense a, int column)
{
    return a.values + (size_t)column * (size_t)a.rows;
}

/* The head is a view of the first columns of `a`. */
static inline struct dense dense_head(struct dense a, int columns)
{
    return (struct dense){a.values, a.rows, columns};
}

double vector_dot(const double *a, const double *b, int count);
double vector_norm(const double *a, int count);

/* These compute y = keep y + scale A x, and y = keep y + scale A^T x. */
void dense_apply(struct dense a, const double *x, double scale, double keep, double *y);
void dense_apply_transposed(struct dense a, const double *x, double scale, double keep, double *y);

/* A becomes A + scale v v^T. */
void dense_add_outer(struct dense a, double scale, const double *v);

/* `product` receives A^T B. */
void dense_inner_products(struct dense a, struct dense b, double *product);

/* `gram` receives the upper triangle of A^T A (columns) or of A A^T (rows). */
void dense_gram_of_columns(struct dense a, double *gram);
void dense_gram_of_rows(struct dense a, double *gram);

/* The Cholesky factor replaces the upper triangle of `gram`. The result is false unless `gram` is positive
 * definite. */
bool cholesky_factor(double *gram, int size);
void cholesky_solve(const double *factor, int size, double *x);

/* A tall A = Q R is replaced by Q, and `r_inverse` receives R^-1. The result is false if R is singular.
 * `work` holds QR_WORK values for each column. */
enum { QR_WORK = 33 };
bool dense_orthonormalise(struct dense a, double *r_inverse, double *work);

/* The thin decomposition A = U diag(s) Vt destroys A. */
ths_status dense_svd(struct dense a, double *u, double *s, double *vt, ths_error *error);
