/* Single pixels of a field, for the steps that visit few. */
#pragma once

#include "base/util.h"
#include "base/view.h"
#include "solve/field.h"

#include <math.h>
#include <string.h>

/* Code that takes `channels` and `wide` from constants is compiled for that case alone. */
struct pixels {
    void *x;
    const void *b, *w; /* w is null without weights. */
    size_t width, height, row_cells;
    int channels;
    bool wide;
    float unit;     /* A colour is a sample times this. A link costs min(1, |difference of its colours|^2). */
    float fidelity; /* A pixel of weight 1 costs this times |error of its colour|^2. */
};

INLINE struct pixels pixels_of(const struct field *field, int channels, bool wide)
{
    return (struct pixels){.x = field->planes[PLANE_X],
                           .b = field->planes[PLANE_B],
                           .w = field->planes[PLANE_W],
                           .width = field->shape.width,
                           .height = field->shape.height,
                           .row_cells = field->cells + 1,
                           .channels = channels,
                           .wide = wide,
                           .unit = (float)(1 / (field->scale * field->model.mu * sqrt((double)channels))),
                           .fidelity = (float)(1 / field->lambda)};
}

/* Calls the INLINE `function(pixels, arguments...)`, with grey and colour as cases of their own. */
#define WITH_PIXELS(field, function, ...)                                     \
    ((field)->shape.wide ? WITH_PIXELS_OF(field, true, function, __VA_ARGS__) \
                         : WITH_PIXELS_OF(field, false, function, __VA_ARGS__))
#define WITH_PIXELS_OF(field, wide, function, ...)                                   \
    ((field)->shape.channels == 3 ? function(pixels_of(field, 3, wide), __VA_ARGS__) \
     : (field)->shape.channels == 1                                                  \
         ? function(pixels_of(field, 1, wide), __VA_ARGS__)                          \
         : function(pixels_of(field, (field)->shape.channels, wide), __VA_ARGS__))

/* Returns the index of a pixel's first channel in x and b. */
INLINE size_t place_at(const struct pixels *pixels, size_t x, size_t y)
{
    return place_in_plane(x, y, pixels->row_cells, pixels->channels);
}

INLINE float sample_at(const struct pixels *pixels, const void *plane, size_t place, int c)
{
    place += (size_t)c * HALF_CELL;
    return pixels->wide ? (float)((const double *)plane)[place] : (float)((const int32_t *)plane)[place];
}

/* Returns plane[to] - x[from] in channel c. Rounding comes last, so a large offset costs no digits. */
INLINE float way_to(const struct pixels *pixels, size_t from, const void *plane, size_t to, int c)
{
    size_t channel = (size_t)c * HALF_CELL;
    if (pixels->wide)
        return (float)(((const double *)plane)[to + channel] - ((const double *)pixels->x)[from + channel]);
    return (float)((int64_t)((const int32_t *)plane)[to + channel] -
                   ((const int32_t *)pixels->x)[from + channel]);
}

INLINE float weight_at(const struct pixels *pixels, size_t x, size_t y)
{
    if (!pixels->w)
        return 1;
    size_t place = place_in_plane(x, y, pixels->row_cells, 1);
    return pixels->wide ? (float)((const double *)pixels->w)[place] : ((const float *)pixels->w)[place];
}

/* Sets x at `to` to the pixel at `from` in `plane`. */
INLINE void copy_pixel(const struct pixels *pixels, size_t to, const void *plane, size_t from)
{
    size_t size = pixels->wide ? sizeof(double) : sizeof(int32_t);
    for (size_t at = 0; at < (size_t)pixels->channels * HALF_CELL; at += HALF_CELL)
        memcpy((char *)pixels->x + (to + at) * size, (const char *)plane + (from + at) * size, size);
}

INLINE void put_sample(const struct pixels *pixels, size_t place, int c, float sample)
{
    place += (size_t)c * HALF_CELL;
    if (pixels->wide)
        ((double *)pixels->x)[place] = sample;
    else
        ((int32_t *)pixels->x)[place] = (int32_t)sample;
}

/* A box has the rows from `top` up to `bottom`, and the columns from `left` up to `right`. */
struct box {
    size_t left, right, top, bottom;
};

/* Prefetches the cache lines of a plane that hold a box. Each line has one channel of every second pixel. */
INLINE void prefetch_box(const struct pixels *pixels, const void *plane, struct box box)
{
    size_t size = pixels->wide ? sizeof(double) : sizeof(int32_t), line_columns = 2 * (CACHE_LINE / size);
    for (size_t y = box.top; y < box.bottom; y++)
        for (size_t x = box.left; x < box.right; x = (x / line_columns + 1) * line_columns) {
            const char *first = (const char *)plane + place_at(pixels, x, y) * size;
            const char *second = (const char *)plane + place_at(pixels, MIN(x + 1, box.right - 1), y) * size;
            UNROLLED
            for (int c = 0; c < pixels->channels; c++) {
                __builtin_prefetch(first + (size_t)c * HALF_CELL * size);
                __builtin_prefetch(second + (size_t)c * HALF_CELL * size);
            }
        }
}
