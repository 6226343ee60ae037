/* The residual of (W + lambda D^T diag(1 - omega) D) x = W b, and over-relaxation on it. */
#pragma once

#include "solve/kernels/cell.h"

/* The open links round a vector of pixels. */
struct stencil {
    mask left, right, up, down;
};

INLINE struct stencil stencil_at(const struct cursor *at, int parity, int lane)
{
    const struct links *links = at->links;
    unsigned left = parity ? links->right[0]
                           : (unsigned)links->right[1] << 1 | (unsigned)links[-1].right[1] >> (HALF_CELL - 1);
    return (struct stencil){.left = mask_from_bits(left >> lane),
                            .right = mask_from_bits((unsigned)links->right[parity] >> lane),
                            .up = mask_from_bits((unsigned)links[-at->row_cells].down[parity] >> lane),
                            .down = mask_from_bits((unsigned)links->down[parity] >> lane)};
}

/* w (b - x) + lambda sum over open links (neighbour - x). Differences of close numbers are exact, so this form
 * stays accurate where lambda x would not. */
INLINE vec residual(const struct cursor *at, struct stencil open, vec w, real lambda, int c, int parity,
                    int lane, int channels)
{
    ptrdiff_t place = c * CELL + parity * HALF_CELL + lane, size = channels * CELL;
    const real *x = at->x + place;
    vec here = load(x);
    vec across = keep(open.left, left_of(x, parity, lane, size) - here);
    across = add_where(open.right, across, right_of(x, parity, lane, size) - here);
    vec along = keep(open.up, load(x - at->row_cells * size) - here);
    along = add_where(open.down, along, load(x + at->row_cells * size) - here);
    return w * (load(at->b + place) - here) + lambda * (across + along);
}

INLINE void relax_cells(const struct field *field, size_t y, int parity, struct span cells,
                        const float *factors, int channels, bool weighted)
{
    real lambda = (real)model_lambda(field->model);
    struct cursor at = cursor_at(field, y, cells.from, channels, weighted);
    for (size_t cell = cells.from; cell < cells.to; cell++, cursor_advance(&at, channels, weighted)) {
        UNROLLED
        for (int lane = 0; lane < HALF_CELL; lane += LANES) {
            struct stencil open = stencil_at(&at, parity, lane);
            vec w = weights_at(&at, parity, lane, weighted), link = splat(lambda);
            vec diagonal = add_where(open.left, add_where(open.right, w, link), link);
            diagonal = add_where(open.up, add_where(open.down, diagonal, link), link);
            vec gain = (real)factors[cell] / diagonal;
            UNROLLED
            for (int c = 0; c < channels; c++) {
                real *x = at.x + c * CELL + parity * HALF_CELL + lane;
                store(x, load(x) + gain * residual(&at, open, w, lambda, c, parity, lane, channels));
            }
        }
    }
}

static void relax(const struct field *field, size_t y, int parity, struct span cells, const float *factors)
{
    if (parity)
        SPECIALISE(field->shape.channels, field->shape.weighted, relax_cells, field, y, 1, cells, factors);
    else
        SPECIALISE(field->shape.channels, field->shape.weighted, relax_cells, field, y, 0, cells, factors);
}

INLINE void measure_cells(const struct field *field, size_t y, struct span cells, real tol, real far,
                          uint8_t *levels, int channels, bool weighted)
{
    real lambda = (real)model_lambda(field->model);
    struct cursor at = cursor_at(field, y, cells.from, channels, weighted);
    for (size_t cell = cells.from; cell < cells.to; cell++, cursor_advance(&at, channels, weighted)) {
        if (levels[cell] & RESIDUAL_FAR_ABOVE)
            continue;
        mask within = mask_from_bits(ALL_LANES), near = within;
        UNROLLED
        for (int parity = 0; parity < 2; parity++)
            for (int lane = 0; lane < HALF_CELL; lane += LANES) {
                struct stencil open = stencil_at(&at, parity, lane);
                vec w = weights_at(&at, parity, lane, weighted);
                UNROLLED
                for (int c = 0; c < channels; c++) {
                    vec size = magnitude(residual(&at, open, w, lambda, c, parity, lane, channels));
                    within &= at_most(size, tol * w);
                    near &= at_most(size, far * w);
                }
            }
        levels[cell] |= (uint8_t)((mask_bits(within) != ALL_LANES) * RESIDUAL_ABOVE |
                                  (mask_bits(near) != ALL_LANES) * RESIDUAL_FAR_ABOVE);
    }
}

static void measure(const struct field *field, size_t y, struct span cells, double tol, double far,
                    uint8_t *levels)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, measure_cells, field, y, cells, (real)tol,
               (real)far, levels);
}
