/* An extent is the size of a picture or a volume whose rows lie one after the other. */
#pragma once

#include <stddef.h>

struct grid_extent {
    size_t width, height, depth; /* A picture's depth is 1. */
};

static inline size_t extent_rows(struct grid_extent extent)
{
    return extent.height * extent.depth;
}

static inline size_t extent_size(struct grid_extent extent)
{
    return extent.width * extent_rows(extent);
}

/* Returns the row of `outer` that holds a row of `inner`, which lies in the first corner of `outer`. */
static inline size_t extent_row_in(struct grid_extent outer, struct grid_extent inner, size_t row)
{
    return row / inner.height * outer.height + row % inner.height;
}
