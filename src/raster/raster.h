/* A raster is a working picture of floats, stored one channel after the other. */
#pragma once

#include "base/job.h"

/* A raster starts zeroed. */
struct raster {
    size_t width, height;
    int channels;
    float *data;
    size_t capacity; /* The capacity is in floats. */
};

/* Gives the raster a shape with undefined samples, on its old memory if that is enough. */
ths_status raster_shape(struct raster *raster, size_t width, size_t height, int channels, ths_error *error);
void raster_free(struct raster *raster);

static inline ths_status raster_shape_like(struct raster *raster, const struct raster *other,
                                           ths_error *error)
{
    return raster_shape(raster, other->width, other->height, other->channels, error);
}

/* Returns the distance from a sample to the same one of the next channel. */
static inline size_t raster_pitch(const struct raster *raster)
{
    return raster->width * raster->height;
}

static inline float *raster_row(const struct raster *raster, int channel, size_t y)
{
    return raster->data + ((size_t)channel * raster->height + y) * raster->width;
}

static inline void raster_swap(struct raster *first, struct raster *second)
{
    struct raster kept = *first;
    *first = *second;
    *second = kept;
}

/* Returns the index that `place` stands for, on a line of `length` samples that is mirrored into a margin. */
static inline size_t mirrored_place(size_t place, size_t margin, size_t length)
{
    size_t turned = (place + 2 * length * margin - margin) % (2 * length);
    return turned < length ? turned : 2 * length - 1 - turned;
}

/* These two copy between row y and interleaved samples of at most four channels. */
void raster_get_row(const struct raster *raster, size_t y, double *row);
void raster_put_row(struct raster *raster, size_t y, const double *row);

/* Gives the mean of the channels. */
void raster_get_brightness(const struct raster *raster, size_t y, float *row);

/* Runs `step` on each of `count` rows, in any order, and fills the job's stage. Each thread has
 * `scratch_bytes`. */
typedef void row_step(void *context, size_t y, void *scratch);
ths_status rows_run(struct job *job, size_t count, size_t scratch_bytes, row_step *step, void *context);
