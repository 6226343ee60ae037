/* Moving rows of floats, one channel after the other, into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

INLINE float float_of(const sample *from, real unit, bool weights)
{
    return (float)(weights ? *(const real *)from : unit * (real)*from);
}

/* Gets one channel of `count` pixels of a cell. */
INLINE void get_pixels(const sample *restrict even, const sample *restrict odd, float *restrict to,
                       size_t count, real unit, bool weights)
{
    for (size_t i = 0; i < count / 2; i++) {
        to[2 * i] = float_of(even + i, unit, weights);
        to[2 * i + 1] = float_of(odd + i, unit, weights);
    }
    if (count % 2)
        to[count - 1] = float_of(even + count / 2, unit, weights);
}

INLINE void get_floats_of(const struct field *field, enum plane plane, size_t y, float *row, size_t pitch,
                          bool weights, int channels)
{
    const sample *even = plane_pixel(field, plane, 0, y, channels),
                 *odd = plane_pixel(field, plane, 1, y, channels);
    struct cursor start = cursor_on_row(field, y, channels, false);
    size_t width = field->shape.width;
    real unit = (real)(1 / field->scale);
    for (size_t x = 0; x < width; x += CELL) {
        prefetch_cell(&start, even, 0, 1, channels);
        for (int c = 0; c < channels; c++, even += HALF_CELL, odd += HALF_CELL)
            if (x + CELL <= width)
                get_pixels(even, odd, row + c * pitch + x, CELL, unit, weights);
            else
                get_pixels(even, odd, row + c * pitch + x, width - x, unit, weights);
    }
}

static void get_floats(const struct field *field, enum plane plane, size_t y, float *row, size_t pitch)
{
    if (plane == PLANE_W)
        get_floats_of(field, plane, y, row, pitch, true, 1);
    else
        FOR_CHANNELS(field->shape.channels, get_floats_of, field, plane, y, row, pitch, false);
}

INLINE void put_float(sample *to, float value, double scale, bool weights)
{
    if (weights)
        *(real *)to = value;
    else
        *to = to_sample(scale * value);
}

/* Puts one channel of a cell. */
INLINE void put_pixels(sample *restrict even, sample *restrict odd, const float *restrict from, double scale,
                       bool weights)
{
    for (size_t i = 0; i < HALF_CELL; i++) {
        put_float(even + i, from[2 * i], scale, weights);
        put_float(odd + i, from[2 * i + 1], scale, weights);
    }
}

INLINE void put_floats_of(struct field *field, enum plane plane, size_t y, const float *row, size_t pitch,
                          bool weights)
{
    int channels = plane_channels(field, plane);
    sample *even = plane_pixel(field, plane, 0, y, channels),
           *odd = plane_pixel(field, plane, 1, y, channels);
    size_t width = field->shape.width, x = 0;
    double scale = field->scale;
    for (; x + CELL <= width; x += CELL)
        for (int c = 0; c < channels; c++, even += HALF_CELL, odd += HALF_CELL)
            put_pixels(even, odd, row + c * pitch + x, scale, weights);
    for (int c = 0; x < width && c < channels; c++, even += HALF_CELL, odd += HALF_CELL) {
        float padded[CELL];
        for (size_t i = 0; i < CELL; i++)
            padded[i] = x + i < width ? row[c * pitch + x + i] : weights ? PADDING_WEIGHT : 0;
        put_pixels(even, odd, padded, scale, weights);
    }
}

static void put_floats(struct field *field, enum plane plane, size_t y, const float *row, size_t pitch)
{
    if (plane == PLANE_W)
        put_floats_of(field, plane, y, row, pitch, true);
    else
        put_floats_of(field, plane, y, row, pitch, false);
}

/* Gives each pixel of weight 0 its x as b, and the least weight. */
static void keep_guesses(struct field *field, size_t y)
{
    int channels = field->shape.channels;
    real least = (real)field->least_weight;
    for (size_t parity = 0; parity < 2; parity++) {
        const sample *restrict x = plane_pixel(field, PLANE_X, parity, y, channels);
        sample *restrict b = plane_pixel(field, PLANE_B, parity, y, channels);
        real *restrict w = plane_pixel(field, PLANE_W, parity, y, 1);
        for (size_t cell = 0; cell < field->cells; cell++, w += HALF_CELL) {
            for (int c = 0; c < channels; c++, x += HALF_CELL, b += HALF_CELL)
                for (int i = 0; i < HALF_CELL; i++) {
                    sample known = b[i], guess = x[i];
                    b[i] = w[i] == 0 ? guess : known;
                }
            for (int i = 0; i < HALF_CELL; i++)
                w[i] = w[i] == 0 ? least : w[i];
        }
    }
}
