/* Finding a vector's neighbours in the field's layout. */
#pragma once

#include "base/view.h"
#include "solve/kernels.h"
#include "solve/kernels/simd.h"

/* The pixels to the right and to the left of those at `here`, in a chain of cells of `cell_size` samples. */
INLINE samples right_of(const sample *here, int parity, int lane, ptrdiff_t cell_size)
{
    if (parity == 0)
        return load(here + HALF_CELL);
    samples next = load_unaligned(here - HALF_CELL + 1);
    if (lane + LANES < HALF_CELL)
        return next;
    return WITH_LANE(next, LANES - 1, here[cell_size - HALF_CELL - lane]);
}

INLINE samples left_of(const sample *here, int parity, int lane, ptrdiff_t cell_size)
{
    if (parity == 1)
        return load(here - HALF_CELL);
    samples previous = load_unaligned(here + HALF_CELL - 1);
    if (lane > 0)
        return previous;
    return WITH_LANE(previous, 0, here[CELL - 1 - cell_size]);
}

/* A cell of the field, and the way to the cell below. */
struct cursor {
    sample *x;
    const sample *b;
    const real *w;
    struct links *links;
    ptrdiff_t row_cells;
};

/* PLANE_W holds reals, and the others samples. */
INLINE void *plane_cell(const struct field *field, enum plane plane, size_t y, size_t cell, int channels)
{
    return (sample *)field->planes[plane] + (field_row_start(field, y) + cell) * (size_t)channels * CELL;
}

INLINE struct cursor cursor_on_row(const struct field *field, size_t y, int channels, bool weighted)
{
    return (struct cursor){.x = plane_cell(field, PLANE_X, y, 0, channels),
                           .b = plane_cell(field, PLANE_B, y, 0, channels),
                           .w = weighted ? plane_cell(field, PLANE_W, y, 0, 1) : NULL,
                           .links = field_links(field, y),
                           .row_cells = (ptrdiff_t)field->cells + 1};
}

INLINE struct cursor cursor_at(struct cursor row, size_t cell, int channels, bool weighted)
{
    size_t place = cell * (size_t)channels * CELL;
    return (struct cursor){row.x + place, row.b + place, weighted ? row.w + cell * CELL : NULL,
                           row.links + cell, row.row_cells};
}

INLINE vec weights_at(const struct cursor *at, int parity, int lane, bool weighted)
{
    return weighted ? *(const vec *)(at->w + parity * HALF_CELL + lane) : splat(1);
}
