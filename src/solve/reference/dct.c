#include "solve/reference/dct.h"

#include "base/dynlib.h"

#include <fftw3.h>
#include <pthread.h>

#define FUNCTIONS(X)    \
    X(fftw_plan_r2r_2d) \
    X(fftw_execute_r2r) \
    X(fftw_destroy_plan)

static struct {
    FUNCTIONS(DYNLIB_FIELD)
} lib;

static struct dynlib library = {FFTW_LIBRARY, (const char *const[]){FUNCTIONS(DYNLIB_NAME) NULL}, &lib,
                                false};

/* Only FFTW's execution is thread-safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static fftw_plan plan(size_t width, size_t height, double *example, fftw_r2r_kind kind)
{
    /* Measured plans would overwrite the array, and round differently from run to run. */
    return lib.fftw_plan_r2r_2d((int)height, (int)width, example, example, kind, kind,
                                FFTW_ESTIMATE | FFTW_UNALIGNED);
}

ths_status dct_init(struct dct *dct, size_t width, size_t height, double *example, ths_error *error)
{
    TRY(dynlib_load(&library, error));
    pthread_mutex_lock(&planner);
    dct->forward = plan(width, height, example, FFTW_REDFT10);
    dct->backward = plan(width, height, example, FFTW_REDFT01);
    pthread_mutex_unlock(&planner);
    return dct->forward && dct->backward ? THS_OK : FAIL_MEMORY(error);
}

void dct_free(struct dct *dct)
{
    pthread_mutex_lock(&planner);
    if (dct->forward)
        lib.fftw_destroy_plan(dct->forward);
    if (dct->backward)
        lib.fftw_destroy_plan(dct->backward);
    pthread_mutex_unlock(&planner);
}

void dct_forward(const struct dct *dct, double *values)
{
    lib.fftw_execute_r2r(dct->forward, values, values);
}

void dct_backward(const struct dct *dct, double *values)
{
    lib.fftw_execute_r2r(dct->backward, values, values);
}
