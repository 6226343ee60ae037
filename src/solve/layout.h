/* The state of one smoothing problem: the data b, the weights w, the estimate x and the links.
 *
 * A row is a chain of cells of 32 pixels. It stores the even halves of all its cells and then the odd ones,
 * each half as 16 samples of one channel after another. So a vector is all red or all black, a pixel's
 * neighbours are in the same lane or the next, and a half sweep reads unbroken runs of memory. A guard cell
 * before each row and a guard row at each end let kernels load neighbours without testing. No link leads to a
 * guard, or to the padding in a row's last cell. A tile is one cell wide.
 *
 * x and b are held as samples: the value times `scale`, as a double or rounded to an int32_t. The integer
 * resolves 30 times finer than a float would, and a residual magnifies that rounding by 4 lambda. */
#pragma once

#include "base/job.h"
#include "model/model.h"
#include "solve/tiles.h"

#include <string.h>

/* These sizes are in pixels. A half cell of 32-bit samples fills a cache line, and the widest vector. */
enum { HALF_CELL = 16, CELL = 2 * HALF_CELL, TILE_ROWS = 8 };

/* One task takes this many rows, where the work on each row is light. Such sizes of tasks and batches, here
 * and in descent, were set by judgement. */
enum { BAND_ROWS = 32 };

/* These are a cell's open links (1 - omega), by parity. Bit i belongs to pixel 2 i + parity. */
struct links {
    uint16_t right[2], down[2];
};

static inline uint64_t links_bits(const struct links *links)
{
    uint64_t bits;
    memcpy(&bits, links, sizeof bits);
    return bits;
}

enum direction { RIGHT, DOWN };
enum plane { PLANE_X, PLANE_B, PLANE_W, PLANE_COUNT };

struct field_shape {
    size_t width, height;
    int channels;
    bool weighted; /* PLANE_W exists. Otherwise all weights are 1. */
    bool wide;     /* Samples and weights are doubles, not int32_t and float. */
    bool widens;   /* The field starts narrow, but has room for field_widen. */
};

struct field {
    struct field_shape shape;
    size_t cells; /* A row has this many cells, without the guard. */
    size_t tile_rows;
    void *planes[PLANE_COUNT];
    struct links *links;
    struct model model;
    double lambda;       /* This is model_lambda(model). */
    double least_weight; /* This is positive, so the system is regular and the residual bounds the error. */
    double low, high;    /* The range holds every value of b, and 0. */
    double scale;        /* A sample is a value times this. */
    struct tiles all_tiles; /* Every flag is set. */
    const struct kernels *kernels;
};

static inline size_t field_pixels(const struct field *field)
{
    return field->shape.width * field->shape.height;
}

static inline size_t field_tile_count(const struct field *field)
{
    return field->cells * field->tile_rows;
}

/* Returns the largest lambda / w, which is the squared reach of the smoothing in pixels. */
static inline double field_stiffness(const struct field *field)
{
    return field->lambda / field->least_weight;
}

static inline int plane_channels(const struct field *field, enum plane plane)
{
    return plane == PLANE_W ? 1 : field->shape.channels;
}

/* Returns the index of row y's first cell in the links. */
static inline size_t field_row_start(const struct field *field, size_t y)
{
    return (y + 1) * (field->cells + 1) + 1;
}

/* Returns the index of a pixel's first channel in a plane whose rows have `row_cells` cells, with the
 * guard. */
static inline size_t place_in_plane(size_t x, size_t y, size_t row_cells, int channels)
{
    size_t half_cell = (2 * (y + 1) + x % 2) * row_cells + 1 + x / CELL;
    return half_cell * (size_t)channels * HALF_CELL + x % CELL / 2;
}

/* Interleaves the bits of a cell's even and odd pixels, so that bit i belongs to pixel i. */
static inline uint32_t in_column_order(const uint16_t by_parity[2])
{
    uint64_t bits = by_parity[0] | (uint64_t)by_parity[1] << 32;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ff;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits << 2) & 0x3333333333333333;
    bits = (bits | bits << 1) & 0x5555555555555555;
    return (uint32_t)(bits | bits >> 31);
}

static inline struct links *field_links(const struct field *field, size_t y)
{
    return field->links + field_row_start(field, y);
}

/* Returns the lanes of a cell's even or odd pixels that lie left of column `end`. */
static inline uint16_t lanes_before(size_t end, size_t cell, int parity)
{
    size_t first = cell * CELL + (size_t)parity, lanes = end > first ? (end - first + 1) / 2 : 0;
    return (uint16_t)(lanes >= HALF_CELL ? UINT16_MAX : (1U << lanes) - 1);
}

/* Returns the links of a cell that join two pixels of the picture. */
static inline struct links field_inner_links(const struct field *field, size_t y, size_t cell)
{
    if ((cell + 1) * CELL < field->shape.width && y + 1 < field->shape.height)
        return (struct links){{UINT16_MAX, UINT16_MAX}, {UINT16_MAX, UINT16_MAX}};
    size_t width = field->shape.width, below = y + 1 < field->shape.height ? width : 0;
    return (struct links){{lanes_before(width - 1, cell, 0), lanes_before(width - 1, cell, 1)},
                          {lanes_before(below, cell, 0), lanes_before(below, cell, 1)}};
}

/* Returns the lanes of a cell whose link is cut. */
static inline unsigned field_cut_lanes(const struct field *field, size_t y, size_t cell,
                                       enum direction direction, int parity)
{
    struct links inner = field_inner_links(field, y, cell), open = field_links(field, y)[cell];
    return direction == RIGHT ? inner.right[parity] ^ open.right[parity]
                              : inner.down[parity] ^ open.down[parity];
}

/* Returns a cell's cut links of both parities, in column order. */
static inline uint32_t field_cut_bits(const struct field *field, size_t y, size_t cell,
                                      enum direction direction)
{
    uint16_t lanes[] = {(uint16_t)field_cut_lanes(field, y, cell, direction, 0),
                        (uint16_t)field_cut_lanes(field, y, cell, direction, 1)};
    return lanes[0] | lanes[1] ? in_column_order(lanes) : 0;
}

static inline bool field_is_open(const struct field *field, size_t x, size_t y, enum direction direction)
{
    const struct links *links = field_links(field, y) + x / CELL;
    return (direction == RIGHT ? links->right : links->down)[x % 2] >> (x % CELL / 2) & 1;
}

static inline bool field_is_cut(const struct field *field, size_t x, size_t y, enum direction direction)
{
    bool inner = direction == RIGHT ? x + 1 < field->shape.width : y + 1 < field->shape.height;
    return inner && !field_is_open(field, x, y, direction);
}
