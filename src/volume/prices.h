/* The search's moves price the energy's terms one at a time, in squared errors summed over the channels. A
 * value is the address of its first channel, and the other channels follow a whole volume apart. */
#pragma once

#include "volume/volume.h"

struct prices {
    double *x;
    const float *b, *weights;
    size_t voxels, channels;
    double lambdas[AXES], limits[AXES];
};

static inline struct prices prices_of(const struct volume *volume)
{
    struct prices prices = {volume->x, volume->b, volume->weights, volume_voxels(volume),
                            .channels = volume->channels};
    for (enum axis axis = 0; axis < AXES; axis++) {
        prices.lambdas[axis] = link_lambda(volume, axis);
        prices.limits[axis] = cut_limit(volume, axis);
    }
    return prices;
}

static inline double price_of_link(const struct prices *self, const double *one, const double *other,
                                   enum axis axis)
{
    double size = square(*one - *other);
    for (size_t c = 1; c < self->channels; c++)
        size += square(one[c * self->voxels] - other[c * self->voxels]);
    return self->lambdas[axis] * MIN(size, self->limits[axis]);
}

/* Returns the data term that a voxel would have with this value. */
static inline double price_of_misfit(const struct prices *self, const double *value, size_t voxel)
{
    double size = square(*value - self->b[voxel]);
    for (size_t c = 1; c < self->channels; c++)
        size += square(value[c * self->voxels] - self->b[c * self->voxels + voxel]);
    return self->weights ? self->weights[voxel] * size : size;
}

static inline void prices_set_value(const struct prices *self, size_t voxel, const double *value)
{
    for (size_t c = 0; c < self->channels; c++)
        self->x[c * self->voxels + voxel] = value[c * self->voxels];
}
