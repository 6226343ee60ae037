/* These functions take the Fourier transform of a grid of floats, through FFTW and on all of a job's
 * threads. */
#pragma once

#include "base/job.h"
#include "deblur/extent.h"

/* A bin holds the complex Fourier coefficient of one frequency. */
struct fourier_bin {
    float real, imaginary;
};

static inline float bin_power(struct fourier_bin bin)
{
    return bin.real * bin.real + bin.imaginary * bin.imaginary;
}

static inline struct fourier_bin bin_scaled(struct fourier_bin bin, float factor)
{
    return (struct fourier_bin){bin.real * factor, bin.imaginary * factor};
}

static inline struct fourier_bin bin_conjugate(struct fourier_bin bin)
{
    return (struct fourier_bin){bin.real, -bin.imaginary};
}

static inline struct fourier_bin bin_times(struct fourier_bin a, struct fourier_bin b)
{
    return (struct fourier_bin){a.real * b.real - a.imaginary * b.imaginary,
                                a.real * b.imaginary + a.imaginary * b.real};
}

/* A spectrum is stored column by column. It has the columns of the frequencies from 0 to width / 2, each with
 * a coefficient for every row. */
struct fourier {
    struct grid_extent grid;
    size_t columns, rows;
    struct job *job;
    struct fourier_bin *halfway; /* This holds the grid with only its rows transformed. */
    struct fourier_bin *scratch; /* Each thread has a few columns here. */
    struct fftwf_plan_s *plans[4];
};

static inline size_t fourier_bins(const struct fourier *fourier)
{
    return fourier->columns * fourier->rows;
}

/* Fails in a build without FFTW. */
ths_status fourier_check(ths_error *error);

/* The grid gets the next size from `least` on that is quick to transform. Call fourier_free even after a
 * failure. */
ths_status fourier_init(struct fourier *fourier, struct grid_extent least, struct job *job);
void fourier_free(struct fourier *fourier);

/* All arrays must come from alloc_bulk. fourier_backward undoes fourier_forward. */
void fourier_forward(const struct fourier *fourier, const float *samples, struct fourier_bin *spectrum);
void fourier_backward(const struct fourier *fourier, const struct fourier_bin *spectrum, float *samples);

/* Transforms `in`, lets `change` work on each column while it is in the cache, and transforms back into
 * `out`, which may be `in`. `first` is the column's place in a spectrum. */
typedef void column_change(const void *context, size_t first, size_t count, struct fourier_bin *column);
void fourier_filter(const struct fourier *fourier, const float *in, column_change *change,
                    const void *context, float *out);
