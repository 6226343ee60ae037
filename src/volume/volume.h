/* One smoothing problem in three dimensions. With h an axis's spacing over the finest, the energy is
 *
 *   alpha / 2  sum over voxels w <x - b>  +  sum over links min(<difference of x> / (mu h)^2, 1 / h)
 *
 * The planes lie one below the other, so a row is known by one number. Each channel has all its rows
 * together. */
#pragma once

#include "base/alloc.h"
#include "model/model.h"
#include "regions/partition.h"

struct volume {
    size_t width, height, depth, channels;
    double spacings[AXES]; /* h */
    struct model model;
    float *b, *weights; /* the weights are positive, and null if all are 1 */
    double *x;
    uint8_t *links; /* for each voxel, bit `axis` is set if the link to its next neighbour there is open */
};

static inline size_t volume_rows(const struct volume *volume)
{
    return volume->height * volume->depth;
}

static inline size_t volume_voxels(const struct volume *volume)
{
    return volume->width * volume_rows(volume);
}

/* The rows beside one along y or z. At the volume's faces that is the row itself. */
static inline size_t row_after(const struct volume *volume, size_t row, enum axis axis)
{
    if (axis == AXIS_Y)
        return (row + 1) % volume->height ? row + 1 : row;
    return row + volume->height < volume_rows(volume) ? row + volume->height : row;
}

static inline size_t row_before(const struct volume *volume, size_t row, enum axis axis)
{
    if (axis == AXIS_Y)
        return row % volume->height ? row - 1 : row;
    return row >= volume->height ? row - volume->height : row;
}

/* From a voxel of the row to its next neighbour; 0 if there is none. Along x, the row's last voxel has none
 * either. */
static inline size_t step_along(const struct volume *volume, size_t row, enum axis axis)
{
    return axis == AXIS_X ? 1 : (row_after(volume, row, axis) - row) * volume->width;
}

static inline size_t links_along(const struct volume *volume, size_t row, enum axis axis)
{
    return axis == AXIS_X ? volume->width - 1 : step_along(volume, row, axis) ? volume->width : 0;
}

/* A link is cut above this sum of the channels' squared differences. */
static inline double cut_limit(const struct volume *volume, enum axis axis)
{
    return (double)volume->channels * square(volume->model.mu) * volume->spacings[axis];
}
