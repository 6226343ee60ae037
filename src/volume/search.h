/* A start with good edges, by the primal-dual method. */
#pragma once

#include "volume/volume.h"

/* Beside the volume, whose x it makes last. */
static inline double volume_search_bytes(const struct volume *volume)
{
    return (2 + AXES) * sizeof(float) * (double)volume_voxels(volume) * (double)volume->channels;
}

/* Gives the volume its x and links. `effort` multiplies the usual number of iterations; with 0, x is b. */
ths_status volume_search(struct volume *volume, double effort, struct job *job);
