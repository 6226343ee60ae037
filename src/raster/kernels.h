/* The vector kernels on rows and tiles of floats. kernels/table.c is compiled once for each instruction set.
 */
#pragma once

#include "base/cpu.h"

#include <stdbool.h>
#include <stddef.h>

/* A tile is filtered in square blocks that overlap by three quarters. All but its margin comes out right. */
enum {
    TILE_WIDTH = 256,
    TILE_HEIGHT = 128,
    TILE_MARGIN = 12,
    SMALL_BLOCK = 8,
    LARGE_BLOCK = 16,
    BLOCK_OVERLAP = 4
};

/* Floats from one row of a tile to the next: the kernel reads past a row's end. */
enum { TILE_PITCH = TILE_WIDTH + 16 };

/* Where a row of a tile holds column x. Columns that are a step apart lie side by side, so a vector holds the
 * same pixel of neighbouring blocks. */
static inline size_t tile_place(size_t x, size_t step)
{
    return x % step * (TILE_WIDTH / step) + x / step;
}

struct tile {
    float data[TILE_HEIGHT][TILE_PITCH];  /* receives the result */
    float pilot[TILE_HEIGHT][TILE_PITCH]; /* a guess at the result; only for large blocks */
    /* The noise: a coefficient's variance is that of its frequencies times its block's gain. */
    float gains[TILE_HEIGHT / 2][TILE_WIDTH / 2];
    float sums[TILE_HEIGHT][TILE_PITCH], weights[TILE_HEIGHT][TILE_PITCH]; /* scratch */
    size_t width, height; /* that are used, with the margins: multiples of 4 */
};

struct block_filter {
    int size;
    float variances[LARGE_BLOCK][LARGE_BLOCK];
    float basis[LARGE_BLOCK][LARGE_BLOCK]; /* the orthonormal cosines, by frequency and place */
    float window[LARGE_BLOCK];
    bool keeps_mean; /* whether a block's mean stays, whatever its size */
    float threshold,
        kept; /* small blocks: a coefficient under this many deviations is multiplied by `kept` */
};

struct raster_kernels {
    /* out = sum of taps[k] rows[k] */
    void (*combine)(float *out, const float *const *rows, const float *taps, size_t count, size_t width);
    /* `width` means of pairs, or twice as many linear interpolations. Doubling reads one before and after. */
    void (*halve)(float *out, const float *in, size_t width);
    void (*twice)(float *out, const float *in, size_t width);
    /* With d = target - x: adds d (b - x) to `fits`, and d d to `lengths`. */
    void (*add_products)(float *fits, float *lengths, const float *target, const float *x, const float *b,
                         size_t width);
    /* fits / (lengths + `least`), kept from 0 to 1 */
    void (*divide)(float *fits, const float *lengths, float least, size_t width);
    /* x += shares (target - x), and `target` gets the result too */
    void (*mix)(float *x, float *target, const float *shares, size_t width);
    /* Small blocks get the penalty's proximal map. Large ones get the factor p^2 / (p^2 + variance) of the
     * pilot. */
    void (*filter_tile)(struct tile *tile, const struct block_filter *filter);
};

const struct raster_kernels *raster_kernels_for(enum simd simd);
