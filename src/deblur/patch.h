/* A grey picture on a padded grid, with its spectrum. Blurs are found and judged on such a one. */
#pragma once

#include "base/alloc.h"
#include "deblur/fourier.h"
#include "deblur/psf.h"
#include "raster/raster.h"

/* Zero it to start. */
struct patch {
    struct extent frame;
    struct fourier fourier;
    struct arena arena;
    float *samples, *work;
    struct wave *spectrum;
    struct wave *transfer; /* of the blur at hand */
    float *roughness; /* by wave: the factor by which the two differences of neighbours multiply its power */
};

/* The padding suits a blur of this side. Call patch_free even after a failure. */
ths_status patch_init(struct patch *self, const struct raster *grey, size_t room, struct job *job);
void patch_free(struct patch *self);

/* Further memory of the grid's size, for samples or for waves. Check the arena afterwards. */
void *patch_take(struct patch *self);

/* Sets the transfer, and uses the work. */
void patch_set_blur(struct patch *self, const struct psf *psf);
