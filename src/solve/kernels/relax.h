/* The residual of (W + lambda D^T diag(1 - omega) D) x = W b, and over-relaxation on it. */
#pragma once

#include "solve/kernels/cell.h"

/* 1 - omega on the links round a vector of pixels. */
struct stencil {
    vec left, right, up, down;
};

INLINE struct stencil stencil_at(const struct cursor *at, int parity, int lane)
{
    const struct links *links = at->links;
    unsigned left = parity ? links->right[0]
                           : (unsigned)links->right[1] << 1 | (unsigned)links[-1].right[1] >> (HALF_CELL - 1);
    return (struct stencil){.left = gate(left >> lane),
                            .right = gate((unsigned)links->right[parity] >> lane),
                            .up = gate((unsigned)links[-at->row_cells].down[parity] >> lane),
                            .down = gate((unsigned)links->down[parity] >> lane)};
}

/* The residual's negative: w (x - b) + lambda sum over open links (x - neighbour). Differences of close
 * numbers are exact, so this form stays accurate where lambda x would not. */
INLINE vec excess(const struct cursor *at, struct stencil open, vec w, real lambda, int c, int parity,
                  int lane, int channels)
{
    ptrdiff_t place = c * CELL + parity * HALF_CELL + lane, size = channels * CELL;
    const real *x = at->x + place;
    vec here = load(x);
    vec rise = open.left * (here - left_of(x, parity, lane, size));
    rise += open.right * (here - right_of(x, parity, lane, size));
    rise += open.up * (here - load(x - at->row_cells * size));
    rise += open.down * (here - load(x + at->row_cells * size));
    return w * (here - load(at->b + place)) + lambda * rise;
}

INLINE void relax_cell(const struct cursor *at, int parity, real lambda, real factor, int channels,
                       bool weighted)
{
    UNROLLED
    for (int step = 0; step < HALF_CELL; step += LANES) {
        /* In this order no unaligned load straddles what was just stored, which would stall it. */
        int lane = parity ? HALF_CELL - LANES - step : step;
        struct stencil open = stencil_at(at, parity, lane);
        vec w = weights_at(at, parity, lane, weighted), excesses[MAX_CHANNELS];
        vec gain = factor / (w + lambda * ((open.left + open.right) + (open.up + open.down)));
        UNROLLED
        for (int c = 0; c < channels; c++)
            excesses[c] = excess(at, open, w, lambda, c, parity, lane, channels);
        UNROLLED
        for (int c = 0; c < channels; c++) {
            real *x = at->x + c * CELL + parity * HALF_CELL + lane;
            store(x, load(x) - gain * excesses[c]);
        }
    }
}

INLINE void relax_cells(const struct field *field, size_t y, int parity, struct cells cells,
                        const float *factors, int channels, bool weighted)
{
    real lambda = (real)field->lambda;
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        struct cursor at = cursor_at(row, cells.list[i], channels, weighted);
        relax_cell(&at, parity, lambda, factors[cells.list[i]], channels, weighted);
    }
}

static void relax(const struct field *field, size_t y, int parity, struct cells cells, const float *factors)
{
    if (parity)
        SPECIALISE(field->shape.channels, field->shape.weighted, relax_cells, field, y, 1, cells, factors);
    else
        SPECIALISE(field->shape.channels, field->shape.weighted, relax_cells, field, y, 0, cells, factors);
}

INLINE void measure_cells(const struct field *field, size_t y, struct cells cells, real tol, real far,
                          uint8_t *levels, int channels, bool weighted)
{
    real lambda = (real)field->lambda;
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        if (levels[cells.list[i]] & RESIDUAL_FAR_ABOVE)
            continue;
        struct cursor at = cursor_at(row, cells.list[i], channels, weighted);
        vec largest = {0};
        UNROLLED
        for (int part = 0; part < CELL; part += LANES) {
            int parity = part / HALF_CELL, lane = part % HALF_CELL;
            struct stencil open = stencil_at(&at, parity, lane);
            vec w = weights_at(&at, parity, lane, weighted), inverse = 1 / w;
            UNROLLED
            for (int c = 0; c < channels; c++)
                largest = largest_magnitude(
                    largest, inverse * excess(&at, open, w, lambda, c, parity, lane, channels));
        }
        levels[cells.list[i]] |= (uint8_t)((at_most(largest, splat(tol)) != ALL_LANES) * RESIDUAL_ABOVE |
                                           (at_most(largest, splat(far)) != ALL_LANES) * RESIDUAL_FAR_ABOVE);
    }
}

static void measure(const struct field *field, size_t y, struct cells cells, double tol, double far,
                    uint8_t *levels)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, measure_cells, field, y, cells, (real)tol,
               (real)far, levels);
}
