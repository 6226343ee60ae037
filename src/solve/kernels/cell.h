/* Finding a vector's neighbours in the field's layout. */
#pragma once

#include "base/view.h"
#include "solve/kernels.h"
#include "solve/kernels/simd.h"

/* Calls `kernel(arguments..., channels, weighted)` with constants, so that each case is compiled unrolled. */
#define SPECIALISE(channels, weighted, kernel, ...)                                         \
    ((weighted) ? SPECIALISE_CHANNELS(channels, true, kernel, __VA_ARGS__)                  \
                : SPECIALISE_CHANNELS(channels, false, kernel, __VA_ARGS__))
#define SPECIALISE_CHANNELS(channels, weighted, kernel, ...)       \
    ((channels) == 1   ? kernel(__VA_ARGS__, 1, weighted)          \
     : (channels) == 2 ? kernel(__VA_ARGS__, 2, weighted)          \
     : (channels) == 3 ? kernel(__VA_ARGS__, 3, weighted)          \
                       : kernel(__VA_ARGS__, 4, weighted))

#define UNROLLED _Pragma("GCC unroll 8")

/* In a chain of cells of `cell_size` samples, the way from the vector at `lane` to the next of its kind. */
INLINE ptrdiff_t to_next(int lane, ptrdiff_t cell_size)
{
    return lane + LANES < HALF_CELL ? LANES : cell_size - lane;
}

INLINE ptrdiff_t to_previous(int lane, ptrdiff_t cell_size)
{
    return lane > 0 ? -LANES : HALF_CELL - LANES - cell_size;
}

/* The pixels to the right and to the left of those at `here`. */
INLINE vec right_of(const real *here, int parity, int lane, ptrdiff_t cell_size)
{
    if (parity == 0)
        return load(here + HALF_CELL);
    return lanes_after_each(load(here - HALF_CELL), load(here - HALF_CELL + to_next(lane, cell_size)));
}

INLINE vec left_of(const real *here, int parity, int lane, ptrdiff_t cell_size)
{
    if (parity == 1)
        return load(here - HALF_CELL);
    return lanes_before_each(load(here + HALF_CELL + to_previous(lane, cell_size)), load(here + HALF_CELL));
}

/* A cell of the field, and the way to the cell below. */
struct cursor {
    real *x;
    const real *b, *w;
    struct links *links;
    ptrdiff_t row_cells;
};

INLINE real *plane_cell(const struct field *field, enum plane plane, size_t y, size_t cell, int channels)
{
    return (real *)field->planes[plane] + (field_row_start(field, y) + cell) * (size_t)channels * CELL;
}

INLINE struct cursor cursor_at(const struct field *field, size_t y, size_t cell, int channels, bool weighted)
{
    return (struct cursor){.x = plane_cell(field, PLANE_X, y, cell, channels),
                           .b = plane_cell(field, PLANE_B, y, cell, channels),
                           .w = weighted ? plane_cell(field, PLANE_W, y, cell, 1) : NULL,
                           .links = field_links(field, y) + cell,
                           .row_cells = (ptrdiff_t)field->cells + 1};
}

INLINE void cursor_advance(struct cursor *at, int channels, bool weighted)
{
    at->x += channels * CELL;
    at->b += channels * CELL;
    if (weighted)
        at->w += CELL;
    at->links++;
}

INLINE vec weights_at(const struct cursor *at, int parity, int lane, bool weighted)
{
    return weighted ? load(at->w + parity * HALF_CELL + lane) : splat(1);
}
