#include "volume/pyramid.h"

#include <math.h>
#include <string.h>

/* An axis is halved if its spacing is under this many times the finest. The limit was set by judgement,
 * between 1 and the 2 that halving gives. */
#define NEARLY_FINEST 1.5

static double finest_spacing(const struct volume *volume)
{
    double finest = INFINITY;
    for (enum axis axis = 0; axis < AXES; axis++)
        finest = volume_side(volume, axis) > 1 ? fmin(finest, volume->spacings[axis]) : finest;
    return isfinite(finest) ? finest : 1;
}

struct volume volume_half_shape(const struct volume *whole)
{
    struct volume half = {whole->width, whole->height, whole->depth, whole->channels,
                          .least_weight = whole->least_weight};
    size_t *sides[] = {&half.width, &half.height, &half.depth};
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t factor = whole->spacings[axis] < NEARLY_FINEST * finest_spacing(whole) ? 2 : 1;
        *sides[axis] = divide_up(*sides[axis], factor);
        half.spacings[axis] = whole->spacings[axis] * (double)factor;
    }
    double unit = finest_spacing(&half);
    for (enum axis axis = 0; axis < AXES; axis++)
        half.spacings[axis] /= unit;
    half.model =
        model_from_prices(model_lambda(whole->model) / square(unit), model_kappa(whole->model) / unit);
    return half;
}

struct volume_pair {
    const struct volume *whole, *half;
};

/* Returns 1 for an axis that is halved, and else 0. */
static size_t shift_along(const struct volume_pair *self, enum axis axis)
{
    return volume_side(self->half, axis) < volume_side(self->whole, axis);
}

static size_t half_row_of(const struct volume_pair *self, size_t row)
{
    size_t y = row % self->whole->height, z = row / self->whole->height;
    return (z >> shift_along(self, AXIS_Z)) * self->half->height + (y >> shift_along(self, AXIS_Y));
}

/* `sums` has a row for the counts, one for the weights, and one for each channel. */
static void add_row(const struct volume_pair *self, size_t row, float *sums)
{
    const struct volume *whole = self->whole;
    size_t shift = shift_along(self, AXIS_X), width = self->half->width;
    const float *weights = whole->weights ? whole->weights + row * whole->width : NULL;
    for (size_t i = 0; i < whole->width; i++) {
        sums[i >> shift]++;
        sums[width + (i >> shift)] += weights ? weights[i] : 1;
    }
    for (size_t c = 0; c < whole->channels; c++) {
        const float *b = whole->b + c * volume_voxels(whole) + row * whole->width;
        for (size_t i = 0; i < whole->width; i++)
            sums[(2 + c) * width + (i >> shift)] += weights ? weights[i] * b[i] : b[i];
    }
}

static void halve_row(void *context, size_t row, void *scratch)
{
    const struct volume_pair *self = context;
    const struct volume *whole = self->whole, *half = self->half;
    size_t width = half->width, down = shift_along(self, AXIS_Y), back = shift_along(self, AXIS_Z);
    float *counts = memset(scratch, 0, (2 + half->channels) * width * sizeof(float)),
          *masses = counts + width;
    for (size_t z = row / half->height << back; z < MIN((row / half->height + 1) << back, whole->depth); z++)
        for (size_t y = row % half->height << down; y < MIN((row % half->height + 1) << down, whole->height);
             y++)
            add_row(self, z * whole->height + y, counts);
    for (size_t c = 0; c < half->channels; c++)
        for (size_t i = 0; i < width; i++)
            half->b[c * volume_voxels(half) + row * width + i] =
                masses[i] > 0 ? masses[(1 + c) * width + i] / masses[i] : 0;
    for (size_t i = 0; half->weights && i < width; i++)
        half->weights[row * width + i] = masses[i] / counts[i];
}

ths_status volume_halve(struct volume *half, const struct volume *whole, struct job *job)
{
    *half = volume_half_shape(whole);
    if (!volume_allocate(half))
        return FAIL_MEMORY(job->error);
    return rows_run(job, volume_rows(half), (2 + half->channels) * half->width * sizeof(float), halve_row,
                    &(struct volume_pair){whole, half});
}

/* The links within a doubled voxel are open. */
static void double_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct volume_pair *self = context;
    const struct volume *whole = self->whole, *half = self->half;
    size_t shift = shift_along(self, AXIS_X), from = half_row_of(self, row) * half->width,
           to = row * whole->width;
    for (size_t c = 0; c < whole->channels; c++)
        for (size_t i = 0; i < whole->width; i++)
            whole->x[c * volume_voxels(whole) + to + i] =
                half->x[c * volume_voxels(half) + from + (i >> shift)];
    unsigned inner = 0;
    for (enum axis axis = AXIS_Y; axis < AXES; axis++) {
        size_t next = row_after(whole, row, axis);
        inner |= (unsigned)(next != row && half_row_of(self, next) == half_row_of(self, row)) << axis;
    }
    for (size_t i = 0; i < whole->width; i++)
        whole->links[to + i] = (uint8_t)(half->links[from + (i >> shift)] | inner |
                                         (shift && i % 2 == 0 && i + 1 < whole->width));
}

ths_status volume_double(struct volume *whole, const struct volume *half, struct job *job)
{
    if (!volume_allocate_x(whole))
        return FAIL_MEMORY(job->error);
    return rows_run(job, volume_rows(whole), 0, double_row, &(struct volume_pair){whole, half});
}

static void fill_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct volume_pair *self = context;
    const struct volume *whole = self->whole, *half = self->half;
    size_t shift = shift_along(self, AXIS_X), from = half_row_of(self, row) * half->width,
           to = row * whole->width;
    for (size_t i = 0; i < whole->width; i++)
        for (size_t c = 0; whole->weights[to + i] == 0 && c < whole->channels; c++)
            whole->b[c * volume_voxels(whole) + to + i] =
                half->b[c * volume_voxels(half) + from + (i >> shift)];
}

ths_status volume_fill(const struct volume *volume, struct job *job)
{
    size_t known = 0;
    while (known < volume_voxels(volume) && volume->weights[known] > 0)
        known++;
    if (known == volume_voxels(volume) || volume_voxels(volume) == 1)
        return THS_OK;
    struct volume half;
    ths_status status = volume_halve(&half, volume, job);
    if (status == THS_OK)
        status = volume_fill(&half, job);
    if (status == THS_OK)
        status = rows_run(job, volume_rows(volume), 0, fill_row, &(struct volume_pair){volume, &half});
    volume_free(&half);
    return status;
}
