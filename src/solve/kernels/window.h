/* These kernels move rows between a field without weights and a window; see sweeps/window.h. */
#pragma once

#include "solve/kernels/relax.h"

#include <math.h>

/* Rounds, and clamps to 16 bits. */
INLINE void put_shorts(int16_t *restrict to, const union half_cell *values)
{
#if VECTOR_BITS >= 256
    __m256i halves[2];
    UNROLLED
    for (int i = 0; i < 2; i++) {
        __m256 floats = __builtin_convertvector(values->octets[i], __m256);
        halves[i] = _mm256_cvtps_epi32(_mm256_min_ps(floats, _mm256_set1_ps(INT16_MAX)));
    }
    *(__m256i *)to = _mm256_permute4x64_epi64(_mm256_packs_epi32(halves[0], halves[1]), 0xd8);
#else
    NOT_UNROLLED
    for (int i = 0; i < HALF_CELL; i++) {
        float raised = (float)values->lanes[i] + (0.5F - INT16_MIN);
        to[i] = (int16_t)((int32_t)CLAMP(raised, 0, UINT16_MAX) + INT16_MIN);
    }
#endif
}

/* A compiler would convert 256 bits at a time, and a longer load must then wait for both stores. */
INLINE union half_cell get_shorts(const int16_t *from)
{
    union half_cell values;
#if VECTOR_BITS == 512 && REAL_BITS == 32
    values.vectors[0] = to_reals((samples)_mm512_cvtepi16_epi32(*(const __m256i *)from));
#elif VECTOR_BITS == 512
    for (int i = 0; i < 2; i++)
        values.vectors[i] = _mm512_cvtepi64_pd(_mm512_cvtepi16_epi64(((const __m128i *)from)[i]));
#else
    NOT_UNROLLED
    for (int i = 0; i < HALF_CELL; i++)
        values.lanes[i] = from[i];
#endif
    return values;
}

INLINE void put_mask(int16_t *restrict to, unsigned bits)
{
    static const uint16_t lane_bits[HALF_CELL] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    NOT_UNROLLED
    for (int i = 0; i < HALF_CELL; i++)
        to[i] = (int16_t)(((uint16_t)bits & lane_bits[i]) == lane_bits[i] ? -1 : 0);
}

/* `scale` takes a residual to its pull. */
INLINE void fill_uncut(const struct cursor *at, int parity, real lambda, real scale, int16_t *pulls,
                       int channels)
{
    UNROLLED
    for (int c = 0; c < channels; c++) {
        union half_cell values;
        UNROLLED
        for (int lane = 0; lane < HALF_CELL; lane += LANES)
            values.vectors[lane / LANES] = scale * uncut_residual_at(at, lambda, c, parity, lane, channels);
        put_shorts(pulls + c * HALF_CELL, &values);
    }
}

/* Gains are rounded down, which only adds to the weight. A pixel without links has the gain lambda, but fixed
 * point holds at most 1, so its pull takes the rest. */
INLINE void fill_cut(const struct cursor *at, int parity, real lambda, real scale, int16_t *pulls,
                     struct couplings *couplings, int channels)
{
    union half_cell gains, values[MAX_CHANNELS];
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        struct stencil open = stencil_at(at, parity, lane);
        vec degree = degree_of(open), is_alone = (vec)((degree == 0) & (vec_bits)splat(1));
        vec factor = scale + is_alone * scale * (lambda - 1);
        gains.vectors[lane / LANES] = GAIN_ONE * lambda / (1 + lambda * degree) - (real)0.5;
        UNROLLED
        for (int c = 0; c < channels; c++)
            values[c].vectors[lane / LANES] =
                factor * residual_at(at, open, splat(1), lambda, c, parity, lane, channels);
    }
    UNROLLED
    for (int c = 0; c < channels; c++)
        put_shorts(pulls + c * HALF_CELL, &values[c]);
    put_shorts(couplings->gain, &gains);
    put_mask(couplings->left, left_links(at, parity));
    put_mask(couplings->right, at->links->right[parity]);
    put_mask(couplings->up, at->links[-at->row_cells].down[parity]);
    put_mask(couplings->down, at->links->down[parity]);
}

INLINE void fill_cells(const struct field *field, size_t y, int parity, struct cell_list cells, double unit,
                       struct half_row *half, int channels)
{
    real lambda = (real)field->lambda, scale = (real)(1 / (field->lambda * unit));
    struct cursor row = cursor_on_row(field, y, channels, false);
    struct half_row to = *half;
    size_t uncut = 0, first_cut = cells.count, size = (size_t)channels * HALF_CELL;
    for (size_t i = 0; i < cells.count; i++) {
        struct cursor at = cursor_at(row, cells.list[i], 0, channels, false);
        if (is_uncut(&at, parity)) {
            fill_uncut(&at, parity, lambda, scale, to.pulls + uncut * size, channels);
            to.cells[uncut++] = cells.list[i];
        } else {
            to.cells[--first_cut] = cells.list[i];
            fill_cut(&at, parity, lambda, scale, to.pulls + first_cut * size, to.couplings + first_cut,
                     channels);
        }
    }
    half->uncut = uncut;
    half->count = cells.count;
    half->uncut_gain = (int16_t)ceil(GAIN_ONE * field->lambda / (1 + 4 * field->lambda) - 1);
}

static void fill_window(const struct field *field, size_t y, int parity, struct cell_list cells, double unit,
                        struct half_row *half)
{
    if (parity)
        FOR_CHANNELS(field->shape.channels, fill_cells, field, y, 1, cells, unit, half);
    else
        FOR_CHANNELS(field->shape.channels, fill_cells, field, y, 0, cells, unit, half);
}

/* Adds one channel of a half cell's changes to x, and clears them. Sets a lane of `large` where the change
 * exceeds LARGE_CHANGE. */
INLINE void add_changes(sample *x, int16_t *restrict changes, real unit, uint16_t *restrict large)
{
    union half_cell moves = get_shorts(changes);
    NOT_UNROLLED
    for (int i = 0; i < HALF_CELL; i++) {
        large[i] |= changes[i] > LARGE_CHANGE || changes[i] < -LARGE_CHANGE;
        changes[i] = 0;
    }
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES)
        store(x + lane, load(x + lane) + to_samples(unit * moves.vectors[lane / LANES]));
}

INLINE void empty_cells(struct field *field, size_t y, int parity, real unit, struct half_row half,
                        uint8_t *large, int channels)
{
    sample *row = plane_pixel(field, PLANE_X, (size_t)parity, y, channels);
    for (size_t i = 0; i < half.count; i++) {
        size_t start = half.cells[i] * (size_t)HALF_CELL;
        union {
            uint16_t lanes[HALF_CELL];
            uint64_t words[4];
        } is_large = {{0}};
        UNROLLED
        for (int c = 0; c < channels; c++)
            add_changes(row + start * (size_t)channels + c * HALF_CELL, half.changes + c * half.pitch + start,
                        unit, is_large.lanes);
        if (is_large.words[0] | is_large.words[1] | is_large.words[2] | is_large.words[3])
            large[half.cells[i]] = 1;
    }
}

static void empty_window(struct field *field, size_t y, int parity, double unit, struct half_row *half,
                         uint8_t *large)
{
    FOR_CHANNELS(field->shape.channels, empty_cells, field, y, parity, (real)unit, *half, large);
    half->count = 0;
}
