/* A flag for each tile of a picture, so that work can skip what has settled. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tiles {
    size_t columns, rows;
    uint8_t *flags; /* Each is 0 or 1, inside a border of zeros. */
    uint32_t *lists;
};

/* This lists some columns of tiles, or of cells. */
struct cell_list {
    const uint32_t *list;
    size_t count;
};

/* All flags start clear. Call tiles_free even after a failure. */
bool tiles_init(struct tiles *tiles, size_t columns, size_t rows);
void tiles_free(struct tiles *tiles);

static inline uint8_t *tiles_row(const struct tiles *tiles, size_t row)
{
    return tiles->flags + (row + 1) * (tiles->columns + 2) + 1;
}

void tiles_fill(struct tiles *tiles, bool value);
size_t tiles_count(const struct tiles *tiles);

/* Sets in `grown` the tiles of `seeds` and their four neighbours, and clears the others. */
void tiles_grow(struct tiles *grown, const struct tiles *seeds);

/* Sets in `spread` the tiles within `across` columns and `down` rows of a seed, and clears the others. */
void tiles_spread(struct tiles *spread, const struct tiles *seeds, size_t across, size_t down);

void tiles_copy(struct tiles *to, const struct tiles *from);
bool tiles_contain(const struct tiles *tiles, const struct tiles *part);

/* Sets in `tiles` what is set in `other`. */
void tiles_add(struct tiles *tiles, const struct tiles *other);

/* Lists a row's set flags. The list is valid until that row is listed again. */
struct cell_list tiles_list(const struct tiles *tiles, size_t row);

/* This lists some tiles row by row. The lists' memory belongs to the struct tiles that they came from. */
struct tile_lists {
    struct cell_list *rows;
    size_t count;
};

/* Fills lists->rows, which has room for each row. */
void tiles_list_all(const struct tiles *tiles, struct tile_lists *lists);
