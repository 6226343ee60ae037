/* These filters work on a picture or a volume of floats, one axis at a time. The unit of length is a voxel's
 * shortest side. */
#pragma once

#include "regions/partition.h"

struct voxel_grid {
    size_t sides[AXES];
    double spacings[AXES];
    struct job *job;
};

static inline size_t grid_size(const struct voxel_grid *grid)
{
    return grid->sides[AXIS_X] * grid->sides[AXIS_Y] * grid->sides[AXIS_Z];
}

/* Each filter works in place, and mirrors the values at the borders. */
ths_status grid_blur(const struct voxel_grid *grid, float *values, double deviation);
ths_status grid_dilate(const struct voxel_grid *grid, float *values, double reach);
ths_status grid_erode(const struct voxel_grid *grid, float *values, double reach);

/* Gives each voxel's Euclidean distance to the nearest voxel with the label 0. */
ths_status grid_distances(const struct voxel_grid *grid, const uint32_t *labels, float *distances);
