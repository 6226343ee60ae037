/* Finding a vector's neighbours in the field's layout. */
#pragma once

#include "base/util.h"
#include "base/view.h"
#include "solve/kernels.h"
#include "solve/kernels/simd.h"

/* The pixels that pad a row's last cell have this weight, so that no kernel divides by zero. */
enum { PADDING_WEIGHT = 1 };

/* A cursor points at a cell of the field. x, b and w point to the cell's even half. */
struct cursor {
    sample *x;
    const sample *b;
    const real *w;
    struct links *links;
    ptrdiff_t row_cells;
};

/* These return the offsets from a sample to the same one in the next cell, the odd half and the next row. */
INLINE ptrdiff_t to_next_cell(int channels)
{
    return channels * HALF_CELL;
}

INLINE ptrdiff_t to_odd_half(ptrdiff_t row_cells, int channels)
{
    return row_cells * to_next_cell(channels);
}

INLINE ptrdiff_t to_next_row(const struct cursor *at, int channels)
{
    return 2 * to_odd_half(at->row_cells, channels);
}

/* Returns a cell's even or odd half in a plane; adding 2 to `half` goes one row down. The empty assembly
 * hides the sum from gcc, which would otherwise give each vector of the half a register of its own. */
INLINE sample *half_at(const struct cursor *at, const sample *plane, ptrdiff_t half, int channels)
{
    sample *start = (sample *)plane + half * to_odd_half(at->row_cells, channels);
    __asm__("" : "+r"(start));
    return start;
}

/* Returns the address in x of a vector of the cursor's cell. */
INLINE sample *x_at(const struct cursor *at, int c, int parity, int lane, int channels)
{
    return half_at(at, at->x, parity, channels) + c * HALF_CELL + lane;
}

/* Loads the pixels of x that lie `rows` rows below a vector's. */
INLINE samples x_below(const struct cursor *at, int rows, int c, int parity, int lane, int channels)
{
    return load(x_at(at, c, parity + 2 * rows, lane, channels));
}

INLINE samples b_at(const struct cursor *at, int c, int parity, int lane, int channels)
{
    return load(half_at(at, at->b, parity, channels) + c * HALF_CELL + lane);
}

/* These load the pixels of x to the right and to the left of a vector's. */
INLINE samples right_of(const struct cursor *at, int c, int parity, int lane, int channels)
{
    const sample *others = x_at(at, c, !parity, 0, channels);
    if (parity == 0)
        return load(others + lane);
    samples next = load_unaligned(others + lane + 1);
    if (lane + LANES < HALF_CELL)
        return next;
    return WITH_LANE(next, LANES - 1, others[to_next_cell(channels)]);
}

INLINE samples left_of(const struct cursor *at, int c, int parity, int lane, int channels)
{
    const sample *others = x_at(at, c, !parity, 0, channels);
    if (parity == 1)
        return load(others + lane);
    samples previous = load_unaligned(others + lane - 1);
    if (lane > 0)
        return previous;
    return WITH_LANE(previous, 0, others[HALF_CELL - 1 - to_next_cell(channels)]);
}

/* A pass over a plane mostly waits for memory, unless it prefetches this many cells ahead. */
enum { CELLS_AHEAD = 2 };

/* Prefetches the cell of x or b that lies `cells` to the right of the cursor and `rows` down. */
INLINE void prefetch_cell(const struct cursor *at, const sample *plane, ptrdiff_t cells, ptrdiff_t rows,
                          int channels)
{
    const sample *even = plane + cells * to_next_cell(channels) + rows * to_next_row(at, channels);
    UNROLLED
    for (ptrdiff_t i = 0; i < to_next_cell(channels); i += CACHE_LINE / sizeof(sample)) {
        __builtin_prefetch(even + i);
        __builtin_prefetch(even + to_odd_half(at->row_cells, channels) + i);
    }
}

/* Returns the address of a pixel's first channel. PLANE_W holds reals, and the others samples. */
INLINE void *plane_pixel(const struct field *field, enum plane plane, size_t x, size_t y, int channels)
{
    return (sample *)field->planes[plane] + place_in_plane(x, y, field->cells + 1, channels);
}

INLINE struct cursor cursor_on_row(const struct field *field, size_t y, int channels, bool weighted)
{
    return (struct cursor){.x = plane_pixel(field, PLANE_X, 0, y, channels),
                           .b = plane_pixel(field, PLANE_B, 0, y, channels),
                           .w = weighted ? plane_pixel(field, PLANE_W, 0, y, 1) : NULL,
                           .links = field_links(field, y),
                           .row_cells = (ptrdiff_t)field->cells + 1};
}

/* Returns the cursor moved `cells` to the right and `rows` down. */
INLINE struct cursor cursor_at(struct cursor from, size_t cells, size_t rows, int channels, bool weighted)
{
    size_t below = rows * (size_t)from.row_cells, halves = 2 * below + cells;
    size_t place = halves * (size_t)to_next_cell(channels);
    return (struct cursor){from.x + place, from.b + place, weighted ? from.w + halves * HALF_CELL : NULL,
                           from.links + below + cells, from.row_cells};
}

INLINE vec weights_at(const struct cursor *at, int parity, int lane, bool weighted)
{
    return weighted ? *(const vec *)(at->w + parity * to_odd_half(at->row_cells, 1) + lane) : splat(1);
}
