/* A flag for each tile of a picture, so that work can skip what has settled. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tiles {
    size_t columns, rows;
    uint8_t *flags; /* 0 or 1, inside a border of zeros */
};

/* Neighbouring columns of tiles, or of cells: from `from` up to but without `to`. */
struct span {
    size_t from, to;
};

/* All flags start clear. Free `flags` when done. */
bool tiles_init(struct tiles *tiles, size_t columns, size_t rows);

static inline uint8_t *tiles_row(const struct tiles *tiles, size_t row)
{
    return tiles->flags + (row + 1) * (tiles->columns + 2) + 1;
}

void tiles_fill(const struct tiles *tiles, bool value);
size_t tiles_count(const struct tiles *tiles);

/* Sets in `grown` the tiles of `seeds` and their four neighbours, and clears the others. */
void tiles_grow(const struct tiles *grown, const struct tiles *seeds);

/* Moves `span`, which starts as {0}, to the row's next run of set flags. False if there is none. */
bool tiles_next_span(const struct tiles *tiles, size_t row, struct span *span);
