/* The data term of a blurred picture b is the sum of w |k * x - b|^2. These functions lower it. */
#pragma once

#include "deblur/fourier.h"
#include "deblur/psf.h"
#include "descent/source.h"

/* The struct starts zeroed. */
struct blurred {
    struct grid_extent frame, needed; /* These are the picture's size, without and with the least padding. */
    struct raster b, weights;         /* The weights have no data if all are 1. */
    /* The sharp estimate covers the whole grid, since light comes in from outside the frame. */
    struct raster estimate;
    float white; /* A sample of b from this value up is clipped, and only says that k * x is no less. */
    struct fourier fourier;
    struct fourier_bin *transfer; /* The transfer function is the spectrum of k. */
    struct raster work;           /* This scratch holds one channel of the grid. */
};

/* Returns the memory for a picture of `planes` planes, and a blur of the size `psf`. */
double blurred_bytes(const ths_image *tall, size_t planes, struct grid_extent psf);

/* Reads b, of at most four channels. Call blurred_free even after a failure. */
ths_status blurred_read(struct blurred *self, const struct source *source, size_t planes, struct job *job);
/* Sets k. The estimate starts as b. */
ths_status blurred_start(struct blurred *self, const struct psf *psf, struct job *job);
void blurred_free(struct blurred *self);

/* Moves the estimate z to the v with the least |k * v - b|^2 + stiffness |v - z|^2. Where b has no weight, as
 * in the padding, k * z stands in for it. */
ths_status blurred_fit(struct blurred *self, double stiffness, struct job *job);

/* Leaves w (b - k * estimate) of one channel in `work`, and 0 in its padding. */
ths_status blurred_misfit(struct blurred *self, int channel, struct job *job);

/* Returns the part of a raster on the grid that lies over this row of the frame. */
static inline float *blurred_row(const struct blurred *self, const struct raster *raster, int channel,
                                 size_t row)
{
    return raster_row(raster, channel, extent_row_in(self->fourier.grid, self->frame, row));
}
