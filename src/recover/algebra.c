#include "recover/algebra.h"

#include "base/alloc.h"
#include "base/dynlib.h"
#include "base/util.h"

#include <cblas.h>
#include <lapacke.h>

#define BLAS(X)    \
    X(cblas_ddot)  \
    X(cblas_dnrm2) \
    X(cblas_dgemv) \
    X(cblas_dger)  \
    X(cblas_dgemm) \
    X(cblas_dsyrk)
#define LAPACK(X)          \
    X(LAPACKE_dpotrf_work) \
    X(LAPACKE_dpotrs_work) \
    X(LAPACKE_dgeqrf_work) \
    X(LAPACKE_dorgqr_work) \
    X(LAPACKE_dtrtri_work) \
    X(LAPACKE_dgesdd_work)

static struct {
    BLAS(DYNLIB_FIELD)
} blas;

static struct {
    LAPACK(DYNLIB_FIELD)
} lapack;

static struct dynlib libraries[] = {
    {OPENBLAS_LIBRARY, (const char *const[]){BLAS(DYNLIB_NAME) NULL}, &blas, false},
    {LAPACKE_LIBRARY, (const char *const[]){LAPACK(DYNLIB_NAME) NULL}, &lapack, false}};

ths_status algebra_load(ths_error *error)
{
    TRY(dynlib_load(&libraries[0], error));
    return dynlib_load(&libraries[1], error);
}

double vector_dot(const double *a, const double *b, int count)
{
    return blas.cblas_ddot(count, a, 1, b, 1);
}

double vector_norm(const double *a, int count)
{
    return blas.cblas_dnrm2(count, a, 1);
}

void dense_apply(struct dense a, const double *x, double scale, double keep, double *y)
{
    blas.cblas_dgemv(CblasColMajor, CblasNoTrans, a.rows, a.columns, scale, a.values, a.rows, x, 1, keep, y,
                     1);
}

void dense_apply_transposed(struct dense a, const double *x, double scale, double keep, double *y)
{
    blas.cblas_dgemv(CblasColMajor, CblasTrans, a.rows, a.columns, scale, a.values, a.rows, x, 1, keep, y, 1);
}

void dense_add_outer(struct dense a, double scale, const double *v)
{
    blas.cblas_dger(CblasColMajor, a.rows, a.columns, scale, v, 1, v, 1, a.values, a.rows);
}

void dense_inner_products(struct dense a, struct dense b, double *product)
{
    blas.cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, a.columns, b.columns, a.rows, 1, a.values,
                     a.rows, b.values, b.rows, 0, product, MAX(a.columns, 1));
}

void dense_gram_of_columns(struct dense a, double *gram)
{
    blas.cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, a.columns, a.rows, 1, a.values, a.rows, 0, gram,
                     MAX(a.columns, 1));
}

void dense_gram_of_rows(struct dense a, double *gram)
{
    blas.cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, a.rows, a.columns, 1, a.values, a.rows, 0, gram,
                     a.rows);
}

bool cholesky_factor(double *gram, int size)
{
    return lapack.LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, gram, MAX(size, 1)) == 0;
}

void cholesky_solve(const double *factor, int size, double *x)
{
    lapack.LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', size, 1, factor, MAX(size, 1), x, MAX(size, 1));
}

bool dense_orthonormalise(struct dense a, double *r_inverse, double *work)
{
    int size = a.columns, room = (QR_WORK - 1) * size;
    if (!size)
        return true;
    lapack.LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, a.rows, size, a.values, a.rows, work, work + size, room);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++)
            r_inverse[(size_t)j * size + i] = i <= j ? dense_column(a, j)[i] : 0;
    lapack.LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, a.rows, size, size, a.values, a.rows, work, work + size,
                               room);
    return lapack.LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', size, r_inverse, size) == 0;
}

ths_status dense_svd(struct dense a, double *u, double *s, double *vt, ths_error *error)
{
    int size = MIN(a.rows, a.columns);
    double room = 0;
    lapack.LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'S', a.rows, a.columns, a.values, a.rows, s, u, a.rows, vt,
                               size, &room, -1, NULL);
    double *work = room < INT32_MAX ? alloc_zeroed((size_t)room + 8 * (size_t)size, sizeof(double)) : NULL;
    if (!work)
        return FAIL_MEMORY(error);
    lapack_int failed =
        lapack.LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'S', a.rows, a.columns, a.values, a.rows, s, u, a.rows,
                                   vt, size, work, (lapack_int)room, (lapack_int *)(work + (size_t)room));
    alloc_free(work);
    return failed ? FAIL(error, THS_ERROR_DATA, "the singular values of A could not be found") : THS_OK;
}
