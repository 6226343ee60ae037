/* A tile is filtered in overlapping DCT blocks. The blocks of one row share their transform down the columns,
 * and each lane of a vector holds one block. */
#pragma once

#include "raster/kernels.h"
#include "raster/kernels/vector.h"

#define WHOLLY_UNROLLED _Pragma("GCC unroll 16")

typedef float tile_row[TILE_PITCH];

/* An odd cosine sees only the differences of mirrored places, and the even ones are a transform of half the
 * size. */
INLINE void transform(vec *restrict values, vec *restrict coefficients, const struct block_filter *filter,
                      int size)
{
    WHOLLY_UNROLLED
    for (int level = 0; level < 4; level++) {
        int length = size >> level, half = length / 2;
        vec differences[LARGE_BLOCK / 2];
        WHOLLY_UNROLLED
        for (int i = 0; i < half; i++) {
            differences[i] = values[i] - values[length - 1 - i];
            values[i] += values[length - 1 - i];
        }
        WHOLLY_UNROLLED
        for (int k = 0; k < half; k++) {
            int frequency = (2 * k + 1) << level;
            vec sum = filter->basis[frequency][0] * differences[0];
            WHOLLY_UNROLLED
            for (int i = 1; i < half; i++)
                sum += filter->basis[frequency][i] * differences[i];
            coefficients[frequency] = sum;
        }
    }
    coefficients[0] = filter->basis[0][0] * values[0];
}

INLINE void transform_back(const vec *restrict coefficients, vec *restrict values,
                           const struct block_filter *filter, int size)
{
    values[0] = filter->basis[0][0] * coefficients[0];
    WHOLLY_UNROLLED
    for (int level = 3; level >= 0; level--) {
        int length = size >> level, half = length / 2;
        WHOLLY_UNROLLED
        for (int i = 0; i < half; i++) {
            vec odd = filter->basis[1 << level][i] * coefficients[1 << level];
            WHOLLY_UNROLLED
            for (int k = 1; k < half; k++)
                odd += filter->basis[(2 * k + 1) << level][i] * coefficients[(2 * k + 1) << level];
            values[length - 1 - i] = values[i] - odd;
            values[i] += odd;
        }
    }
}

INLINE void transform_columns(tile_row *rows, tile_row *strip, const struct block_filter *filter, int size)
{
    for (size_t x = 0; x < TILE_PITCH; x += LANES) {
        vec values[LARGE_BLOCK], coefficients[LARGE_BLOCK];
        WHOLLY_UNROLLED
        for (int i = 0; i < size; i++)
            values[i] = load(rows[i] + x);
        transform(values, coefficients, filter, size);
        WHOLLY_UNROLLED
        for (int i = 0; i < size; i++)
            store(strip[i] + x, coefficients[i]);
    }
}

/* Transforms one row of a strip, for the blocks from `first` on. */
INLINE void transform_across(const float *row, size_t first, vec *coefficients,
                             const struct block_filter *filter, int size)
{
    vec values[LARGE_BLOCK];
    WHOLLY_UNROLLED
    for (int i = 0; i < size; i++)
        values[i] = load(row + tile_place((size_t)i, (size_t)size / BLOCK_OVERLAP) + first);
    transform(values, coefficients, filter, size);
}

/* A strip is one row of blocks, transformed down its columns. */
struct strips {
    tile_row data[LARGE_BLOCK], pilot[LARGE_BLOCK], sums[LARGE_BLOCK], weights;
};

/* Filters the blocks and transforms them back across. Returns the noise variance that is left in each. */
INLINE vec filter_blocks(const struct strips *strips, size_t first, vec gains,
                         vec blocks[LARGE_BLOCK][LARGE_BLOCK], const struct block_filter *filter, int size)
{
    vec left = splat(filter->keeps_mean ? 0 : filter->variances[0][0]),
        limits = gains * (filter->threshold * filter->threshold);
    for (int row = 0; row < size; row++) {
        vec coefficients[LARGE_BLOCK], guesses[LARGE_BLOCK];
        if (size == LARGE_BLOCK)
            transform_across(strips->pilot[row], first, guesses, filter, size);
        transform_across(strips->data[row], first, coefficients, filter, size);
        WHOLLY_UNROLLED
        for (int i = 0; i < size; i++) {
            float variance = filter->variances[row][i];
            vec power = size == LARGE_BLOCK ? guesses[i] * guesses[i] : coefficients[i] * coefficients[i];
            vec factor = size == LARGE_BLOCK
                             ? power / (power + variance * gains)
                             : choose(power > variance * limits, splat(1), splat(filter->kept));
            if (i == 0 && row == 0 && filter->keeps_mean)
                factor = splat(1);
            coefficients[i] *= factor;
            left += variance * factor * factor;
        }
        transform_back(coefficients, blocks[row], filter, size);
    }
    return left;
}

/* A block counts by the inverse of the variance that is left in it. */
INLINE void filter_strip(struct strips *strips, const float *gains, size_t count,
                         const struct block_filter *filter, int size)
{
    static const float lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    memset(strips->sums, 0, (size_t)size * sizeof(tile_row));
    memset(strips->weights, 0, sizeof(tile_row));
    for (size_t first = 0; first < count; first += LANES) {
        vec blocks[LARGE_BLOCK][LARGE_BLOCK];
        vec weights =
            filter->variances[0][0] / filter_blocks(strips, first, load(gains + first), blocks, filter, size);
        weights = choose(load(lane_numbers) < (float)(count - first), weights, splat(0));
        for (int i = 0; i < size; i++) {
            size_t place = tile_place((size_t)i, (size_t)size / BLOCK_OVERLAP) + first;
            vec share = filter->window[i] * weights;
            add_to(strips->weights + place, share);
            WHOLLY_UNROLLED
            for (int row = 0; row < size; row++)
                add_to(strips->sums[row] + place, share * blocks[row][i]);
        }
    }
}

INLINE void add_strip(struct tile *tile, size_t top, const struct strips *strips,
                      const struct block_filter *filter, int size)
{
    for (size_t x = 0; x < TILE_WIDTH; x += LANES) {
        vec coefficients[LARGE_BLOCK], values[LARGE_BLOCK], weights = load(strips->weights + x);
        WHOLLY_UNROLLED
        for (int i = 0; i < size; i++)
            coefficients[i] = load(strips->sums[i] + x);
        transform_back(coefficients, values, filter, size);
        WHOLLY_UNROLLED
        for (int i = 0; i < size; i++) {
            add_to(tile->sums[top + (size_t)i] + x, filter->window[i] * values[i]);
            add_to(tile->weights[top + (size_t)i] + x, filter->window[i] * weights);
        }
    }
}

INLINE void filter_tile_of(struct tile *tile, const struct block_filter *filter, int size)
{
    size_t step = (size_t)size / BLOCK_OVERLAP, across = (tile->width - (size_t)size) / step + 1;
    struct strips strips;
    memset(tile->sums, 0, tile->height * sizeof(tile_row));
    memset(tile->weights, 0, tile->height * sizeof(tile_row));
    for (size_t top = 0; top + (size_t)size <= tile->height; top += step) {
        transform_columns(tile->data + top, strips.data, filter, size);
        if (size == LARGE_BLOCK)
            transform_columns(tile->pilot + top, strips.pilot, filter, size);
        filter_strip(&strips, tile->gains[top / step], across, filter, size);
        add_strip(tile, top, &strips, filter, size);
    }
    for (size_t y = TILE_MARGIN; y + TILE_MARGIN < tile->height; y++)
        for (size_t x = 0; x < TILE_WIDTH; x += LANES)
            store(tile->data[y] + x, load(tile->sums[y] + x) / load(tile->weights[y] + x));
}

static void filter_tile(struct tile *tile, const struct block_filter *filter)
{
    if (filter->size == LARGE_BLOCK)
        filter_tile_of(tile, filter, LARGE_BLOCK);
    else
        filter_tile_of(tile, filter, SMALL_BLOCK);
}
