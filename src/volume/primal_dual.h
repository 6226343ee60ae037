/* The primal-dual method on a whole volume. */
#pragma once

#include "volume/volume.h"

/* Its state has five floats for each sample, and x comes once four of them are gone. */
static inline double volume_primal_dual_bytes(const struct volume *volume)
{
    return 5.0 * sizeof(float) * (double)volume->width * (double)volume_rows(volume) *
           (double)volume->channels;
}

/* Sets x and the links. `effort` is the share of the usual iterations. */
ths_status volume_primal_dual(struct volume *volume, double effort, struct job *job);
