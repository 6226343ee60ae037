#include "solve/sweeps/window.h"

#include "base/alloc.h"
#include "base/util.h"

/* A cache line holds this many values. */
enum { LINE = CACHE_LINE / sizeof(int16_t) };

/* The pitch is an odd number of cache lines, so that the channels do not crowd into a few of the cache's
 * sets. The first line is the guard on the left. */
static size_t pitch_of(size_t cells)
{
    return ((divide_up(cells * HALF_CELL + 1, LINE) + 1) | 1) * LINE;
}

static size_t half_row_bytes(struct field_shape shape)
{
    size_t cells = divide_up(shape.width, CELL), channels = (size_t)shape.channels;
    size_t bytes = channels * (pitch_of(cells) + cells * HALF_CELL) * sizeof(int16_t) +
                   cells * (sizeof(struct couplings) + sizeof(uint32_t));
    return (divide_up(bytes, CACHE_LINE) | 1) * CACHE_LINE;
}

size_t window_bytes(struct field_shape shape, size_t rows)
{
    return size_product(2 * rows, half_row_bytes(shape));
}

static struct half_row lay_out(int16_t *memory, struct field_shape shape)
{
    size_t cells = divide_up(shape.width, CELL), channels = (size_t)shape.channels;
    struct half_row half = {.changes = memory + LINE, .pitch = pitch_of(cells)};
    half.pulls = memory + channels * half.pitch;
    half.couplings = (struct couplings *)(half.pulls + cells * channels * HALF_CELL);
    half.cells = (uint32_t *)(half.couplings + cells);
    memset(memory, 0, channels * half.pitch * sizeof *memory);
    return half;
}

bool window_init(struct change_window *window, size_t rows, void *memory)
{
    *window = (struct change_window){alloc_zeroed(2 * rows, sizeof(struct half_row)), rows, memory};
    return window->halves;
}

void window_clear(struct change_window *window, struct field_shape shape)
{
    for (size_t i = 0; i < 2 * window->rows; i++)
        window->halves[i] = lay_out((int16_t *)(window->memory + i * half_row_bytes(shape)), shape);
}

void window_free(struct change_window *window)
{
    alloc_free(window->halves);
}
