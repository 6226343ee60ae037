/* This filter removes noise in overlapping DCT blocks. It works tile by tile, so that the memory does not
 * grow with the overlap. */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

struct block_pass {
    const ths_image_noise *noise;
    const struct raster *gains; /* The gains scale the noise's variance, and may have any reduced size. */
    const struct raster *data;  /* Three channels are taken as opponent colours. */
    const struct raster *pilot; /* The pilot is a first estimate, or null in the first pass. */
    struct raster *result;      /* The result has the data's shape, on other memory. */
    bool is_difference; /* The data are differences between planes, so a block's mean is filtered too. */
};

size_t blocks_bytes(int threads);

/* Without a pilot, applies the penalty's proximal map to the coefficients of 8 x 8 blocks, which is each
 * block's exact minimum. With a pilot, applies Wiener's factors to 16 x 16 blocks. */
ths_status blocks_filter(struct block_pass pass, struct job *job);
