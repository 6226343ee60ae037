/* These are the vector kernels on rows and tiles of floats. kernels/table.c is compiled once for each
 * instruction set. */
#pragma once

#include "base/cpu.h"

#include <stdbool.h>
#include <stddef.h>

/* A tile is filtered in square blocks that overlap by three quarters. The result is valid except in the
 * margin. The sizes are in pixels, but BLOCK_OVERLAP counts the blocks over a pixel along one axis. A tile's
 * size was set by judgement, between the cache and the work on margins. */
enum {
    TILE_WIDTH = 256,
    TILE_HEIGHT = 128,
    TILE_MARGIN = 12,
    SMALL_BLOCK = 8,
    LARGE_BLOCK = 16,
    BLOCK_OVERLAP = 4
};

/* The pitch, in floats, exceeds the width because the kernel reads past a row's end. */
enum { TILE_PITCH = TILE_WIDTH + 16 };

/* Returns the index of column x in a tile's row. Columns that are a step apart lie side by side, so a vector
 * holds the same pixel of neighbouring blocks. */
static inline size_t tile_place(size_t x, size_t step)
{
    return x % step * (TILE_WIDTH / step) + x / step;
}

struct tile {
    float data[TILE_HEIGHT][TILE_PITCH];  /* The result replaces the data. */
    float pilot[TILE_HEIGHT][TILE_PITCH]; /* Only large blocks use this first estimate. */
    /* A coefficient's noise variance is that of its frequencies times its block's gain. */
    float gains[TILE_HEIGHT / 2][TILE_WIDTH / 2];
    float sums[TILE_HEIGHT][TILE_PITCH],
        weights[TILE_HEIGHT][TILE_PITCH]; /* The kernel sums the blocks here. */
    size_t width, height;                 /* The size in use includes the margins, and is a multiple of 4. */
};

struct block_filter {
    int size;
    float variances[LARGE_BLOCK][LARGE_BLOCK];
    float basis[LARGE_BLOCK][LARGE_BLOCK]; /* The DCT's basis is indexed by frequency and place. */
    float window[LARGE_BLOCK];
    bool keeps_mean; /* A block's mean is then never attenuated. */
    float threshold,
        kept; /* In small blocks, a coefficient under `threshold` deviations is multiplied by `kept`. */
};

struct raster_kernels {
    /* out = sum of taps[k] rows[k] */
    void (*combine)(float *out, const float *const *rows, const float *taps, size_t count, size_t width);
    /* `halve` writes `width` means of pairs. `twice` writes 2 `width` linear interpolations, and reads one
     * float before and after its input. */
    void (*halve)(float *out, const float *in, size_t width);
    void (*twice)(float *out, const float *in, size_t width);
    /* With d = target - x: adds d (b - x) to `fits`, and d d to `lengths`. */
    void (*add_products)(float *fits, float *lengths, const float *target, const float *x, const float *b,
                         size_t width);
    /* fits = clamp(fits / (lengths + least), 0, 1) */
    void (*divide)(float *fits, const float *lengths, float least, size_t width);
    /* x += shares (target - x), and `target` gets the result too */
    void (*mix)(float *x, float *target, const float *shares, size_t width);
    /* Small blocks get the penalty's proximal map. Large ones get the factor p^2 / (p^2 + variance) of the
     * pilot. */
    void (*filter_tile)(struct tile *tile, const struct block_filter *filter);
};

const struct raster_kernels *raster_kernels_for(enum simd simd);
