/* The residual of (W + lambda D^T diag(1 - omega) D) x = W b, and over-relaxation on it. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

enum { CELLS_A_BATCH = 32 };

/* 1 - omega on the links round a vector of pixels. */
struct stencil {
    gate left, right, up, down;
};

INLINE unsigned left_links(const struct cursor *at, int parity)
{
    const struct links *links = at->links;
    return parity ? links->right[0]
                  : (unsigned)links->right[1] << 1 | (unsigned)links[-1].right[1] >> (HALF_CELL - 1);
}

INLINE struct stencil stencil_at(const struct cursor *at, int parity, int lane)
{
    const struct links *links = at->links;
    return (struct stencil){.left = gate_of(left_links(at, parity) >> lane),
                            .right = gate_of((unsigned)links->right[parity] >> lane),
                            .up = gate_of((unsigned)links[-at->row_cells].down[parity] >> lane),
                            .down = gate_of((unsigned)links->down[parity] >> lane)};
}

INLINE vec degree_of(struct stencil open)
{
    return (ones_in(open.left) + ones_in(open.right)) + (ones_in(open.up) + ones_in(open.down));
}

/* w (b - x) + lambda sum over open links (neighbour - x). Differences of samples are exact, so this form
 * stays accurate where lambda x would not. */
INLINE vec residual_at(const struct cursor *at, struct stencil open, vec w, real lambda, int c, int parity,
                       int lane, int channels)
{
    samples here = load(x_at(at, c, parity, lane, channels));
    samples across = gated(open.left, left_of(at, c, parity, lane, channels) - here) +
                     gated(open.right, right_of(at, c, parity, lane, channels) - here);
    samples down = gated(open.up, x_below(at, -1, c, parity, lane, channels) - here) +
                   gated(open.down, x_below(at, 1, c, parity, lane, channels) - here);
    return w * to_reals(b_at(at, c, parity, lane, channels) - here) +
           lambda * (to_reals(across) + to_reals(down));
}

INLINE void relax_cell(const struct cursor *at, int parity, real lambda, real factor, int channels,
                       bool weighted)
{
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        struct stencil open = stencil_at(at, parity, lane);
        vec w = weights_at(at, parity, lane, weighted), residuals[MAX_CHANNELS];
        vec gain = factor / (w + lambda * degree_of(open));
        UNROLLED
        for (int c = 0; c < channels; c++)
            residuals[c] = residual_at(at, open, w, lambda, c, parity, lane, channels);
        UNROLLED
        for (int c = 0; c < channels; c++) {
            sample *x = x_at(at, c, parity, lane, channels);
            store(x, load(x) + to_samples(gain * residuals[c]));
        }
    }
}

INLINE bool is_uncut(const struct cursor *at, int parity)
{
    const struct links *links = at->links;
    unsigned open =
        links->right[0] & links->right[1] & links->down[parity] & links[-at->row_cells].down[parity];
    return open == UINT16_MAX && (parity || links[-1].right[1] >> (HALF_CELL - 1));
}

/* The same result with half the work, where gates are not free and all weights are 1. */
INLINE vec uncut_residual_at(const struct cursor *at, real lambda, int c, int parity, int lane, int channels)
{
    samples here = load(x_at(at, c, parity, lane, channels)), twice = here + here;
    samples across = left_of(at, c, parity, lane, channels) + right_of(at, c, parity, lane, channels) - twice;
    samples down =
        x_below(at, -1, c, parity, lane, channels) + x_below(at, 1, c, parity, lane, channels) - twice;
    return to_reals(b_at(at, c, parity, lane, channels) - here) +
           lambda * (to_reals(across) + to_reals(down));
}

INLINE void relax_uncut_cell(const struct cursor *at, int parity, real lambda, real gain, int channels)
{
    UNROLLED
    for (int c = 0; c < channels; c++) {
        UNROLLED
        for (int lane = 0; lane < HALF_CELL; lane += LANES) {
            sample *x = x_at(at, c, parity, lane, channels);
            store(x, load(x) + to_samples(gain * uncut_residual_at(at, lambda, c, parity, lane, channels)));
        }
    }
}

/* The order within a half sweep does not matter. In one loop the compiler would spill what the two ways
 * share. */
INLINE void relax_uncut_first(struct cursor row, int parity, struct cells cells, real lambda, real factor,
                              int channels)
{
    real uncut_gain = factor / (1 + 4 * lambda);
    for (size_t first = 0; first < cells.count; first += CELLS_A_BATCH) {
        uint32_t others[CELLS_A_BATCH];
        size_t count = 0;
        for (size_t i = first; i < MIN(first + CELLS_A_BATCH, cells.count); i++) {
            struct cursor at = cursor_at(row, cells.list[i], 0, channels, false);
            if (is_uncut(&at, parity))
                relax_uncut_cell(&at, parity, lambda, uncut_gain, channels);
            else
                others[count++] = cells.list[i];
        }
        for (size_t i = 0; i < count; i++) {
            struct cursor at = cursor_at(row, others[i], 0, channels, false);
            relax_cell(&at, parity, lambda, factor, channels, false);
        }
    }
}

INLINE void relax_cells(struct field *field, size_t y, int parity, struct cells cells, real factor,
                        int channels, bool weighted)
{
    real lambda = (real)field->lambda;
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    if (VECTOR_BITS < 512 && REAL_BITS == 32 && !weighted) {
        relax_uncut_first(row, parity, cells, lambda, factor, channels);
        return;
    }
    for (size_t i = 0; i < cells.count; i++) {
        struct cursor at = cursor_at(row, cells.list[i], 0, channels, weighted);
        relax_cell(&at, parity, lambda, factor, channels, weighted);
    }
}

static void relax(struct field *field, size_t y, int parity, struct cells cells, float factor)
{
    struct field_shape shape = field->shape;
    if (parity)
        SPECIALISE(shape.channels, shape.weighted, relax_cells, field, y, 1, cells, factor);
    else
        SPECIALISE(shape.channels, shape.weighted, relax_cells, field, y, 0, cells, factor);
}

/* Raises each lane of `largest` to the |residual| / w of a cell's pixels in that lane. */
INLINE vec measure_cell(const struct cursor *at, vec largest, real lambda, int channels, bool weighted)
{
    UNROLLED
    for (int part = 0; part < CELL; part += LANES) {
        int parity = part / HALF_CELL, lane = part % HALF_CELL;
        struct stencil open = stencil_at(at, parity, lane);
        vec w = weights_at(at, parity, lane, weighted), inverse = 1 / w;
        UNROLLED
        for (int c = 0; c < channels; c++) {
            largest = largest_magnitude(
                largest, inverse * residual_at(at, open, w, lambda, c, parity, lane, channels));
        }
    }
    return largest;
}

INLINE void measure_tiles(const struct field *field, size_t tile_row, struct cells cells, double enough,
                          float *residuals, int channels, bool weighted)
{
    size_t top = tile_row * TILE_ROWS, rows = MIN(TILE_ROWS, field->shape.height - top);
    real lambda = (real)field->lambda;
    vec limit = splat((real)(enough * field->scale));
    struct cursor row = cursor_on_row(field, top, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        vec largest = {0};
        for (size_t y = 0; y < rows && at_most(largest, limit) == ALL_LANES; y++) {
            struct cursor at = cursor_at(row, cells.list[i], y, channels, weighted);
            prefetch_residuals(&at, channels);
            largest = measure_cell(&at, largest, lambda, channels, weighted);
        }
        residuals[cells.list[i]] = (float)(largest_lane(largest) / field->scale);
    }
}

static void measure(const struct field *field, size_t tile_row, struct cells cells, double enough,
                    float *residuals)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, measure_tiles, field, tile_row, cells, enough,
               residuals);
}
