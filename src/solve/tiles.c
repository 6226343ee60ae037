#include "solve/tiles.h"

#include "base/alloc.h"

#include <string.h>

bool tiles_init(struct tiles *tiles, size_t columns, size_t rows)
{
    *tiles = (struct tiles){columns, rows, alloc_zeroed(rows + 2, columns + 2)};
    return tiles->flags;
}

void tiles_fill(const struct tiles *tiles, bool value)
{
    for (size_t row = 0; row < tiles->rows; row++)
        memset(tiles_row(tiles, row), value, tiles->columns);
}

size_t tiles_count(const struct tiles *tiles)
{
    size_t count = 0;
    for (size_t row = 0; row < tiles->rows; row++)
        for (struct span span = {0}; tiles_next_span(tiles, row, &span);)
            count += span.to - span.from;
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

bool tiles_next_span(const struct tiles *tiles, size_t row, struct span *span)
{
    const uint8_t *flags = tiles_row(tiles, row);
    const uint8_t *first = memchr(flags + span->to, 1, tiles->columns - span->to);
    if (!first)
        return false;
    span->from = (size_t)(first - flags);
    span->to = span->from + strlen((const char *)first); /* the border ends the run */
    return true;
}
