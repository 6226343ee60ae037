/* This file stands in for fftw/fourier.c in a build without FFTW. No transform can be made, so none is ever
 * run. */
#include "deblur/fourier.h"

ths_status fourier_check(ths_error *error)
{
    return FAIL(error, THS_ERROR_SYSTEM,
                "undoing a blur needs FFTW, which this build leaves out; build with -DTHSMOOTH_FFTW=ON");
}

ths_status fourier_init(struct fourier *fourier, struct grid_extent least, struct job *job)
{
    *fourier = (struct fourier){.grid = least};
    return fourier_check(job->error);
}

void fourier_free(struct fourier *fourier)
{
    (void)fourier;
}

void fourier_forward(const struct fourier *fourier, const float *samples, struct fourier_bin *spectrum)
{
    (void)fourier, (void)samples, (void)spectrum;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the real one writes */
void fourier_backward(const struct fourier *fourier, const struct fourier_bin *spectrum, float *samples)
{
    (void)fourier, (void)spectrum, (void)samples;
}

void fourier_filter(const struct fourier *fourier, const float *in, column_change *change,
                    const void *context,
                    float *out) /* NOLINT(readability-non-const-parameter): the real one writes */
{
    (void)fourier, (void)in, (void)change, (void)context, (void)out;
}
