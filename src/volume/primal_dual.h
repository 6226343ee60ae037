/* The primal-dual method runs on a whole volume at once. */
#pragma once

#include "volume/volume.h"

/* The state has five floats for each sample. x is allocated once four of them are freed. */
static inline double volume_primal_dual_bytes(const struct volume *volume)
{
    return 5.0 * sizeof(float) * (double)volume->width * (double)volume_rows(volume) *
           (double)volume->channels;
}

/* Sets x and the links. */
ths_status volume_primal_dual(struct volume *volume, int iterations, struct job *job);
