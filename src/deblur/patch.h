/* A patch is a grey picture on a padded grid, with its spectrum. Blurs are found and judged on patches. */
#pragma once

#include "base/alloc.h"
#include "deblur/fourier.h"
#include "deblur/psf.h"
#include "raster/raster.h"

/* A patch starts zeroed. */
struct fourier_patch {
    struct grid_extent frame;
    struct fourier fourier;
    struct arena arena;
    float *samples, *work;
    struct fourier_bin *spectrum;
    struct fourier_bin *transfer; /* This is the spectrum of the current blur. */
    /* The roughness |D|^2 is the factor by which the gradient multiplies a coefficient's power. */
    float *roughness;
};

/* The padding suits a blur of this side. Call patch_free even after a failure. */
ths_status patch_init(struct fourier_patch *self, const struct raster *grey, size_t room, struct job *job);
void patch_free(struct fourier_patch *self);

/* Returns more memory of the grid's size, for samples or for a spectrum. Check the arena afterwards. */
void *patch_take(struct fourier_patch *self);

/* Sets `transfer`, and overwrites `work`. */
void patch_set_blur(struct fourier_patch *self, const struct psf *psf);
