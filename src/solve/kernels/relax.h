/* The residual of (W + lambda D^T diag(1 - omega) D) x = W b, and over-relaxation on it. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* A kernel keeps this many cells of a row on its stack at a time. */
enum { CELLS_A_BATCH = 64 };

/* A stencil is 1 - omega on the links around a vector of pixels. */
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

/* Returns w (b - x) + lambda sum over open links (neighbour - x). Differences of samples are exact, so this
 * form stays accurate where lambda x would not. */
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

/* The factor and the slack are those of struct half_sweep, but the slack is in samples. */
struct relaxation {
    real lambda, factor, slack;
};

INLINE void relax_cell(const struct cursor *at, int parity, struct relaxation by, int channels, bool weighted)
{
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        struct stencil open = stencil_at(at, parity, lane);
        vec w = weights_at(at, parity, lane, weighted), residuals[MAX_CHANNELS];
        vec gain = by.factor / (w + by.lambda * degree_of(open));
        UNROLLED
        for (int c = 0; c < channels; c++)
            residuals[c] = residual_at(at, open, w, by.lambda, c, parity, lane, channels);
        UNROLLED
        for (int c = 0; c < channels; c++) {
            sample *x = x_at(at, c, parity, lane, channels);
            store(x, load(x) + to_samples(gain * excess_over(residuals[c], by.slack * w)));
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

/* Equals residual_at at half the work, where no link is cut and all weights are 1. */
INLINE vec uncut_residual_at(const struct cursor *at, real lambda, int c, int parity, int lane, int channels)
{
    samples here = load(x_at(at, c, parity, lane, channels)), twice = here + here;
    samples across = left_of(at, c, parity, lane, channels) + right_of(at, c, parity, lane, channels) - twice;
    samples down =
        x_below(at, -1, c, parity, lane, channels) + x_below(at, 1, c, parity, lane, channels) - twice;
    return to_reals(b_at(at, c, parity, lane, channels) - here) +
           lambda * (to_reals(across) + to_reals(down));
}

/* A half_cell has a value for each of its pixels. */
typedef real octet __attribute__((vector_size(8 * sizeof(real))));
union half_cell {
    vec vectors[HALF_CELL / LANES];
    octet octets[HALF_CELL / 8];
    real lanes[HALF_CELL];
};

/* AVX-512 gains nothing from the uncut shortcut, since its masks are free. */
INLINE bool takes_shortcut(const struct cursor *at, int parity, bool weighted)
{
    return VECTOR_BITS < 512 && !weighted && is_uncut(at, parity);
}

/* Computes the residuals of each channel of a half cell. */
INLINE void find_residuals(const struct cursor *at, int parity, real lambda, union half_cell *residuals,
                           int channels, bool weighted)
{
    if (takes_shortcut(at, parity, weighted)) {
        UNROLLED
        for (int c = 0; c < channels; c++) {
            UNROLLED
            for (int lane = 0; lane < HALF_CELL; lane += LANES)
                residuals[c].vectors[lane / LANES] = uncut_residual_at(at, lambda, c, parity, lane, channels);
        }
        return;
    }
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        struct stencil open = stencil_at(at, parity, lane);
        vec w = weights_at(at, parity, lane, weighted);
        UNROLLED
        for (int c = 0; c < channels; c++)
            residuals[c].vectors[lane / LANES] = residual_at(at, open, w, lambda, c, parity, lane, channels);
    }
}

INLINE void relax_uncut_cell(const struct cursor *at, int parity, struct relaxation by, real gain,
                             int channels)
{
    UNROLLED
    for (int c = 0; c < channels; c++) {
        UNROLLED
        for (int lane = 0; lane < HALF_CELL; lane += LANES) {
            sample *x = x_at(at, c, parity, lane, channels);
            vec residual = uncut_residual_at(at, by.lambda, c, parity, lane, channels);
            store(x, load(x) + to_samples(gain * excess_over(residual, splat(by.slack))));
        }
    }
}

/* Relaxes the uncut cells and then the others, since the order within a half sweep is free. In one loop the
 * compiler would spill registers. */
INLINE void relax_uncut_first(struct cursor row, int parity, struct cell_list cells, struct relaxation by,
                              int channels)
{
    real uncut_gain = by.factor / (1 + 4 * by.lambda);
    for (size_t first = 0; first < cells.count; first += CELLS_A_BATCH) {
        uint32_t others[CELLS_A_BATCH];
        size_t count = 0;
        for (size_t i = first; i < MIN(first + CELLS_A_BATCH, cells.count); i++) {
            struct cursor at = cursor_at(row, cells.list[i], 0, channels, false);
            if (is_uncut(&at, parity))
                relax_uncut_cell(&at, parity, by, uncut_gain, channels);
            else
                others[count++] = cells.list[i];
        }
        for (size_t i = 0; i < count; i++) {
            struct cursor at = cursor_at(row, others[i], 0, channels, false);
            relax_cell(&at, parity, by, channels, false);
        }
    }
}

INLINE void relax_cells(struct field *field, struct half_sweep half, int parity, int channels, bool weighted)
{
    struct relaxation by = {(real)field->lambda, half.factor, (real)(half.slack * field->scale)};
    struct cell_list cells = half.cells;
    struct cursor row = cursor_on_row(field, half.y, channels, weighted);
    if (VECTOR_BITS < 512 && REAL_BITS == 32 && !weighted) {
        relax_uncut_first(row, parity, cells, by, channels);
        return;
    }
    for (size_t i = 0; i < cells.count; i++) {
        struct cursor at = cursor_at(row, cells.list[i], 0, channels, weighted);
        relax_cell(&at, parity, by, channels, weighted);
    }
}

static void relax(struct field *field, struct half_sweep half)
{
    struct field_shape shape = field->shape;
    if (half.parity)
        SPECIALISE(shape.channels, shape.weighted, relax_cells, field, half, 1);
    else
        SPECIALISE(shape.channels, shape.weighted, relax_cells, field, half, 0);
}

/* Raises each lane of `largest` to the |residual| / w of a half cell's pixels in that lane. */
INLINE vec measure_half(const struct cursor *at, int parity, vec largest, real lambda, int channels,
                        bool weighted)
{
    union half_cell residuals[MAX_CHANNELS];
    find_residuals(at, parity, lambda, residuals, channels, weighted);
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        vec inverse = 1 / weights_at(at, parity, lane, weighted);
        UNROLLED
        for (int c = 0; c < channels; c++)
            largest = largest_magnitude(largest, inverse * residuals[c].vectors[lane / LANES]);
    }
    return largest;
}

/* Goes along the rows, which the processor fetches ahead, and not down each tile. */
INLINE void measure_batch(const struct field *field, size_t top, struct cell_list cells, real enough,
                          float *residuals, int channels, bool weighted)
{
    real lambda = (real)field->lambda;
    vec largest[CELLS_A_BATCH];
    for (size_t i = 0; i < cells.count; i++)
        largest[i] = splat(0);
    for (size_t y = top; y < MIN(top + TILE_ROWS, field->shape.height); y++) {
        struct cursor row = cursor_on_row(field, y, channels, weighted);
        for (size_t i = 0; i < cells.count; i++) {
            if (at_most(largest[i], splat(enough)) != ALL_LANES)
                continue;
            struct cursor at = cursor_at(row, cells.list[i], 0, channels, weighted);
            vec of_even = measure_half(&at, 0, largest[i], lambda, channels, weighted);
            largest[i] = measure_half(&at, 1, of_even, lambda, channels, weighted);
        }
    }
    for (size_t i = 0; i < cells.count; i++)
        residuals[cells.list[i]] = (float)(largest_lane(largest[i]) / field->scale);
}

static void measure(const struct field *field, size_t tile_row, struct cell_list cells, double enough,
                    float *residuals)
{
    for (size_t first = 0; first < cells.count; first += CELLS_A_BATCH) {
        struct cell_list batch = {cells.list + first, MIN(CELLS_A_BATCH, cells.count - first)};
        SPECIALISE(field->shape.channels, field->shape.weighted, measure_batch, field, tile_row * TILE_ROWS,
                   batch, (real)(enough * field->scale), residuals);
    }
}
