/* The data term of a blurred picture b, sum of w |k * x - b|^2, and the step that lowers it. */
#pragma once

#include "deblur/fourier.h"
#include "deblur/psf.h"
#include "descent/source.h"

/* Zero it to start. */
struct blurred {
    struct extent frame, needed; /* the picture, and it with the least padding */
    struct raster b, weights;    /* the weights have no data if all are 1 */
    struct raster estimate; /* of the sharp picture, on the grid: light comes in from outside the frame too */
    float white;            /* a sample of b from here on is burnt, and only says that k * x is no less */
    struct fourier fourier;
    struct wave *transfer; /* the spectrum of k */
    struct raster work;    /* one channel of the grid */
};

/* For a picture of so many planes, and a blur of this size. */
double blurred_bytes(const ths_image *tall, size_t planes, struct extent psf);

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

/* The part of a raster on the grid that lies over this row of the frame. */
static inline float *blurred_row(const struct blurred *self, const struct raster *raster, int channel,
                                 size_t row)
{
    return raster_row(raster, channel, extent_row_in(self->fourier.grid, self->frame, row));
}
