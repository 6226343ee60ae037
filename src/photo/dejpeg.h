/* A JPEG says that each block's cosine coefficients lie within half a step of the stored ones. Smoothing
 * removes the ringing, and pulling the result back into those intervals restores what it took too much of. */
#pragma once

#include "base/job.h"
#include "raster/raster.h"

struct dejpeg {
    const ths_quantisation *jpeg;
    ths_image decoded, estimate;     /* Both hold floats. */
    float *corrections;              /* This plane serves each component in turn. */
    size_t pixel_step, channel_step; /* These strides are in floats. */
    double reach; /* A coefficient may lie this many quantisation steps from its stored value. */
};

ths_status dejpeg_check(const ths_quantisation *jpeg, const ths_image *in, ths_error *error);
size_t dejpeg_bytes(const ths_image *in);

/* The estimate starts as `in`. Call dejpeg_free even after a failure. */
ths_status dejpeg_init(struct dejpeg *self, const ths_quantisation *jpeg, const ths_image *in,
                       ths_error *error);
void dejpeg_free(struct dejpeg *self);

/* Moves the estimate by `share` of the way to the nearest picture that the JPEG allows. */
void dejpeg_pull(const struct dejpeg *self, double share, struct job *job);

/* Works as dejpeg_pull does, on a denoised x of the decoded b. `spare` is scratch. */
ths_status dejpeg_pull_raster(struct raster *x, const struct raster *b, const ths_quantisation *jpeg,
                              double share, struct raster *spare, struct job *job);
