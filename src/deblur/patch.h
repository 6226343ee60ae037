/* A patch is a grey picture on a padded grid, with its spectrum. Blurs are found and judged on patches. */
#pragma once

#include "base/alloc.h"
#include "deblur/fourier.h"
#include "deblur/psf.h"
#include "raster/raster.h"

/* A patch starts zeroed. */
struct patch {
    struct extent frame;
    struct fourier fourier;
    struct arena arena;
    float *samples, *work;
    struct wave *spectrum;
    struct wave *transfer; /* This is the spectrum of the current blur. */
    /* The roughness |D|^2 is the factor by which the gradient multiplies a coefficient's power. */
    float *roughness;
};

/* The padding suits a blur of this side. Call patch_free even after a failure. */
ths_status patch_init(struct patch *self, const struct raster *grey, size_t room, struct job *job);
void patch_free(struct patch *self);

/* Returns more memory of the grid's size, for samples or for a spectrum. Check the arena afterwards. */
void *patch_take(struct patch *self);

/* Sets `transfer`, and overwrites `work`. */
void patch_set_blur(struct patch *self, const struct psf *psf);
