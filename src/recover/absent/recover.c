/* These functions stand in for recovery in a build without BLAS. */
#include "base/error.h"

/* NOLINTNEXTLINE(readability-non-const-parameter): the header fixes the type of x. */
ths_status ths_recover(const ths_matrix *a, const double *b, double *x, const ths_recover_options *options,
                       ths_recover_result **result, ths_error *error)
{
    (void)a, (void)b, (void)x, (void)options;
    if (result)
        *result = NULL;
    return FAIL(error, THS_ERROR_SYSTEM,
                "recovery needs BLAS, which this build leaves out; build with -DTHSMOOTH_BLAS=ON");
}

ths_status ths_recover_operator(const ths_operator *a, const double *b, double *x,
                                const ths_recover_options *options, ths_recover_result **result,
                                ths_error *error)
{
    (void)a;
    return ths_recover(NULL, b, x, options, result, error);
}
