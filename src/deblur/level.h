/* The two steps of the search for a shake, on one size of the picture. */
#pragma once

#include "deblur/patch.h"

/* Zero it to start. */
struct level {
    struct patch patch;
    float *cartoon;
    struct wave *slopes[2]; /* the spectra of the picture's differences, along x and y */
    struct wave *products[2], *edges;
    struct patch lags;                     /* a small grid for the blur's normal equations */
    struct psf window;                     /* a part of the large grid on its way there */
    struct psf residual, direction, image; /* of the conjugate gradients */
};

/* Shrinks `grey` by `scale`, for a blur of this side. Call level_free even after a failure. */
ths_status level_init(struct level *self, const struct raster *grey, double scale, size_t side,
                      struct job *job);
void level_free(struct level *self);

/* Lowers |k * x - b|^2 + price (the number of pixels with a gradient). */
void level_find_cartoon(struct level *self, const struct psf *psf, double price);

/* Lowers |k * (the cartoon's strong gradients) - (b's gradients)|^2 + ridge |k|^2. */
void level_fit_blur(struct level *self, struct psf *psf);
