/* A volume's blocks have a third axis: a run of planes is taken through the cosine transform, and each of its
 * frequencies is then filtered as a picture. */
#pragma once

#include "noise/blocks.h"

/* The memory for three planes of this many bytes. */
static inline double runs_bytes(double plane)
{
    return 3 * plane;
}

/* blocks_filter on rasters that hold so many planes, one below the other. So do the pass's gains. */
ths_status runs_filter(struct block_pass pass, size_t planes, struct job *job);
