#include "solve/tiles.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

bool tiles_init(struct tiles *tiles, size_t columns, size_t rows)
{
    *tiles = (struct tiles){columns, rows, alloc_zeroed(rows + 2, columns + 2),
                            alloc_zeroed(rows * columns, sizeof(uint32_t))};
    return tiles->flags && tiles->lists;
}

void tiles_free(struct tiles *tiles)
{
    alloc_free(tiles->flags);
    alloc_free(tiles->lists);
}

void tiles_fill(struct tiles *tiles, bool value)
{
    for (size_t row = 0; row < tiles->rows; row++)
        memset(tiles_row(tiles, row), value, tiles->columns);
}

static size_t flag_count(const struct tiles *tiles)
{
    return (tiles->rows + 2) * (tiles->columns + 2);
}

size_t tiles_count(const struct tiles *tiles)
{
    size_t count = 0;
    for (size_t i = 0; i < flag_count(tiles); i++)
        count += tiles->flags[i];
    return count;
}

void tiles_grow(struct tiles *grown, const struct tiles *seeds)
{
    ptrdiff_t columns = (ptrdiff_t)seeds->columns, pitch = columns + 2;
    for (size_t row = 0; row < seeds->rows; row++) {
        const uint8_t *seed = tiles_row(seeds, row);
        uint8_t *restrict flag = tiles_row(grown, row);
        for (ptrdiff_t i = 0; i < columns; i++)
            flag[i] = seed[i] | seed[i - 1] | seed[i + 1] | seed[i - pitch] | seed[i + pitch];
    }
}

static void fill_box(const struct tiles *tiles, size_t left, size_t right, size_t top, size_t bottom)
{
    for (size_t row = top; row < MIN(bottom, tiles->rows); row++)
        memset(tiles_row(tiles, row) + left, 1, MIN(right, tiles->columns) - left);
}

void tiles_spread(struct tiles *spread, const struct tiles *seeds, size_t across, size_t down)
{
    tiles_fill(spread, false);
    for (size_t row = 0; row < seeds->rows; row++) {
        struct cell_list cells = tiles_list(seeds, row);
        /* Seeds whose boxes touch share one. */
        for (size_t first = 0, last = 0; first < cells.count; first = ++last) {
            while (last + 1 < cells.count && cells.list[last + 1] - cells.list[last] <= 2 * across + 1)
                last++;
            fill_box(spread, cells.list[first] - MIN(cells.list[first], across),
                     cells.list[last] + across + 1, row - MIN(row, down), row + down + 1);
        }
    }
}

void tiles_copy(struct tiles *to, const struct tiles *from)
{
    memcpy(to->flags, from->flags, flag_count(from));
}

bool tiles_contain(const struct tiles *tiles, const struct tiles *part)
{
    uint8_t outside = 0;
    for (size_t i = 0; i < flag_count(tiles); i++)
        outside |= part->flags[i] > tiles->flags[i];
    return !outside;
}

void tiles_add(struct tiles *tiles, const struct tiles *other)
{
    uint8_t *restrict flags = tiles->flags;
    const uint8_t *added = other->flags;
    for (size_t i = 0, count = flag_count(tiles); i < count; i++)
        flags[i] |= added[i];
}

struct cell_list tiles_list(const struct tiles *tiles, size_t row)
{
    const uint8_t *flags = tiles_row(tiles, row), *first = memchr(flags, 1, tiles->columns);
    uint32_t *list = tiles->lists + row * tiles->columns;
    size_t count = 0;
    for (size_t column = first ? (size_t)(first - flags) : tiles->columns; column < tiles->columns;
         column++) {
        list[count] = (uint32_t)column;
        count += flags[column];
    }
    return (struct cell_list){list, count};
}

void tiles_list_all(const struct tiles *tiles, struct tile_lists *lists)
{
    lists->count = 0;
    for (size_t row = 0; row < tiles->rows; row++) {
        lists->rows[row] = tiles_list(tiles, row);
        lists->count += lists->rows[row].count;
    }
}
