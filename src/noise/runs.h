/* A volume's blocks have a third axis: a run of planes is taken through the DCT along z, and each frequency
 * is then filtered as a picture. */
#pragma once

#include "noise/blocks.h"

/* Returns the working memory, which is three planes of `plane` bytes. */
static inline double runs_bytes(double plane)
{
    return 3 * plane;
}

/* Works as blocks_filter does, on rasters and gains that hold `planes` planes, one below the other. */
ths_status runs_filter(struct block_pass pass, size_t planes, struct job *job);
