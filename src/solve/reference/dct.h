/* The two-dimensional cosine transform that diagonalises a grid's Laplacian, through FFTW. */
#pragma once

#include "base/error.h"

struct dct {
    struct fftw_plan_s *forward, *backward;
};

/* Plans in-place transforms for any array of this shape. Call dct_free even after a failure. */
ths_status dct_init(struct dct *dct, size_t width, size_t height, double *example, ths_error *error);
void dct_free(struct dct *dct);

/* Forward and then backward multiplies by 4 width height. Any threads may share the plans. */
void dct_forward(const struct dct *dct, double *values);
void dct_backward(const struct dct *dct, double *values);
