#include "solve/tiles.h"

#include "base/alloc.h"

#include <string.h>

bool tiles_init(struct tiles *tiles, size_t columns, size_t rows)
{
    *tiles = (struct tiles){columns, rows, alloc_zeroed(rows + 2, columns + 2),
                            alloc_zeroed(rows * columns, sizeof(uint32_t))};
    return tiles->flags && tiles->lists;
}

void tiles_free(struct tiles *tiles)
{
    free(tiles->flags);
    free(tiles->lists);
}

void tiles_fill(const struct tiles *tiles, bool value)
{
    for (size_t row = 0; row < tiles->rows; row++)
        memset(tiles_row(tiles, row), value, tiles->columns);
}

size_t tiles_count(const struct tiles *tiles)
{
    size_t count = 0;
    for (size_t i = 0; i < (tiles->rows + 2) * (tiles->columns + 2); i++)
        count += tiles->flags[i];
    return count;
}

void tiles_grow(const struct tiles *grown, const struct tiles *seeds)
{
    ptrdiff_t columns = (ptrdiff_t)seeds->columns, pitch = columns + 2;
    for (size_t row = 0; row < seeds->rows; row++) {
        const uint8_t *seed = tiles_row(seeds, row);
        uint8_t *restrict flag = tiles_row(grown, row);
        for (ptrdiff_t i = 0; i < columns; i++)
            flag[i] = seed[i] | seed[i - 1] | seed[i + 1] | seed[i - pitch] | seed[i + pitch];
    }
}

struct cells tiles_list(const struct tiles *tiles, size_t row)
{
    const uint8_t *flags = tiles_row(tiles, row), *first = memchr(flags, 1, tiles->columns);
    uint32_t *list = tiles->lists + row * tiles->columns;
    size_t count = 0;
    for (size_t column = first ? (size_t)(first - flags) : tiles->columns; column < tiles->columns;
         column++) {
        list[count] = (uint32_t)column;
        count += flags[column];
    }
    return (struct cells){list, count};
}
