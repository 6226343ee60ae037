/* The search for a shake alternates two steps on each level of a pyramid. */
#pragma once

#include "deblur/patch.h"

/* A level starts zeroed. */
struct shake_level {
    struct fourier_patch patch;
    float *cartoon;
    struct fourier_bin *slopes[2]; /* These are the spectra of the picture's differences along x and y. */
    struct fourier_bin *products[2], *edges;
    struct fourier_patch lags;             /* The blur's normal equations are solved on this small grid. */
    struct psf window;                     /* This carries a part of the large grid to the small one. */
    struct psf residual, direction, image; /* The conjugate gradients use these vectors. */
};

/* Shrinks `grey` by `scale`, for a blur of this side. Call level_free even after a failure. */
ths_status level_init(struct shake_level *self, const struct raster *grey, double scale, size_t side,
                      struct job *job);
void level_free(struct shake_level *self);

/* Lowers |k * x - b|^2 + price (the number of pixels with a gradient). */
void level_find_cartoon(struct shake_level *self, const struct psf *psf, double price);

/* Lowers |k * (the cartoon's strong gradients) - (b's gradients)|^2 + ridge |k|^2. */
void level_fit_blur(struct shake_level *self, struct psf *psf);
