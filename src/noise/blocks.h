/* Removing noise in overlapping cosine blocks, tile by tile, so that the memory does not grow with the
 * overlap. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

struct block_pass {
    const ths_image_noise *noise;
    const struct raster *gains; /* of the noise's variance, at any reduced size */
    const struct raster *data;  /* three channels are opponent colours */
    const struct raster *pilot; /* null for the first pass */
    struct raster *result;      /* of the same shape, on other memory */
    bool is_difference;         /* between planes, so that the blocks' means are noise like the rest */
};

size_t blocks_bytes(int threads);

/* Without a pilot: the penalty's proximal map on the coefficients of 8 x 8 blocks, which is the exact minimum
 * for each block. With one: Wiener's factors on 16 x 16 blocks. */
ths_status blocks_filter(struct block_pass pass, struct job *job);
