/* The motion between two frames is found in whole pixels for each block. */
#pragma once

#include "raster/raster.h"

enum { MOTION_BLOCK = 16, MOTION_REDUCTION = 4 };

/* The luma is the brightness in bytes, at full size and reduced by MOTION_REDUCTION. */
struct luma {
    size_t width, height;
    uint8_t *full, *reduced;
};

/* A shift leads from a pixel of the new frame to its place in the last. */
struct shift {
    int x, y;
};

size_t motion_blocks(size_t width, size_t height);
size_t luma_bytes(size_t width, size_t height);

/* `memory` must have luma_bytes bytes. */
struct luma luma_on(void *memory, size_t width, size_t height);

/* The raster's values lie from 0 to 1. */
ths_status luma_take(struct luma *luma, const struct raster *raster, struct job *job);

/* `shifts` has an entry for each block, row by row. On entry it holds the last frame's shifts, which are
 * tried first. */
ths_status motion_find(const struct luma *now, const struct luma *last, struct shift *shifts,
                       struct job *job);

/* Gives `last` the brightness and contrast of `now`, so that a fade is not taken for motion. `shifts` are the
 * last frame's. Returns the factor by which the contrast has changed. */
float luma_follow_fade(const struct luma *now, const struct luma *last, const struct shift *shifts);
