/* Block coordinate descent on a volume: solve for x, set the links from it, and repeat until they stay. */
#pragma once

#include "descent/bcd.h"
#include "volume/volume.h"

/* Beside the volume. */
static inline double volume_descent_bytes(const struct volume *volume)
{
    return sizeof(uint32_t) * (double)volume_voxels(volume);
}

/* Of the descent's settings, `tol`, `max_steps`, `fixed_edges` and `energies` count. */
ths_status volume_descend(const struct volume *volume, struct descent *descent, struct job *job);
