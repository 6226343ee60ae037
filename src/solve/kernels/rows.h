/* Moving rows into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* Both directions take two passes with strides that compilers vectorise: channels, and then parity. */
INLINE void pack_cell(sample *restrict even, sample *restrict odd, const double *restrict pixels,
                      double scale, int channels)
{
    sample planar[MAX_CHANNELS][CELL];
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            planar[c][i] = to_sample(scale * pixels[i * channels + c]);
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            even[c * HALF_CELL + i] = planar[c][2 * i];
            odd[c * HALF_CELL + i] = planar[c][2 * i + 1];
        }
}

INLINE void unpack_cell(const sample *restrict even, const sample *restrict odd, double *restrict pixels,
                        double unit, int channels)
{
    sample planar[MAX_CHANNELS][CELL];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            planar[c][2 * i] = even[c * HALF_CELL + i];
            planar[c][2 * i + 1] = odd[c * HALF_CELL + i];
        }
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            pixels[i * channels + c] = unit * planar[c][i];
}

INLINE void put_cells(struct field *field, enum plane plane, size_t y, const double *row, int channels)
{
    sample *even = plane_pixel(field, plane, 0, y, channels),
           *odd = plane_pixel(field, plane, 1, y, channels);
    size_t size = (size_t)to_next_cell(channels), whole = field->shape.width / CELL,
           rest = field->shape.width % CELL * (size_t)channels;
    for (size_t i = 0; i < whole; i++, even += size, odd += size, row += 2 * size)
        pack_cell(even, odd, row, field->scale, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL] = {0};
        memcpy(padded, row, rest * sizeof(double));
        pack_cell(even, odd, padded, field->scale, channels);
    }
}

INLINE void get_cells(const struct field *field, enum plane plane, size_t y, double *row, int channels)
{
    const sample *even = plane_pixel(field, plane, 0, y, channels),
                 *odd = plane_pixel(field, plane, 1, y, channels);
    size_t size = (size_t)to_next_cell(channels), whole = field->shape.width / CELL,
           rest = field->shape.width % CELL * (size_t)channels;
    double unit = 1 / field->scale;
    for (size_t i = 0; i < whole; i++, even += size, odd += size, row += 2 * size)
        unpack_cell(even, odd, row, unit, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL];
        unpack_cell(even, odd, padded, unit, channels);
        memcpy(row, padded, rest * sizeof(double));
    }
}

/* With one channel, a half row is simply its pixels in order. The padding gets the weight 1, so that no
 * kernel divides by zero. */
static void put_weights(struct field *field, size_t y, const double *row)
{
    real *halves[] = {plane_pixel(field, PLANE_W, 0, y, 1), plane_pixel(field, PLANE_W, 1, y, 1)};
    size_t pairs = field->shape.width / 2;
    for (size_t i = 0; i < pairs; i++) {
        halves[0][i] = (real)row[2 * i];
        halves[1][i] = (real)row[2 * i + 1];
    }
    for (size_t x = 2 * pairs; x < field->cells * CELL; x++)
        halves[x % 2][x / 2] = x < field->shape.width ? (real)row[x] : 1;
}

static void get_weights(const struct field *field, size_t y, double *row)
{
    const real *even = plane_pixel(field, PLANE_W, 0, y, 1), *odd = plane_pixel(field, PLANE_W, 1, y, 1);
    size_t pairs = field->shape.width / 2;
    for (size_t i = 0; i < pairs; i++) {
        row[2 * i] = even[i];
        row[2 * i + 1] = odd[i];
    }
    if (field->shape.width % 2)
        row[2 * pairs] = even[pairs];
}

static void put_row(struct field *field, enum plane plane, size_t y, const double *row)
{
    if (plane == PLANE_W)
        put_weights(field, y, row);
    else
        FOR_CHANNELS(field->shape.channels, put_cells, field, plane, y, row);
}

static void get_row(const struct field *field, enum plane plane, size_t y, double *row)
{
    if (plane == PLANE_W)
        get_weights(field, y, row);
    else
        FOR_CHANNELS(field->shape.channels, get_cells, field, plane, y, row);
}

/* The run of a half cell that holds 8 columns of one channel and parity. */
enum { RUN = 4 };

/* From `column` to the end of its cell or of the patch. */
INLINE size_t runs_in_cell(size_t column, size_t end)
{
    return divide_up(MIN(end, column / CELL * CELL + CELL) - column, 2 * RUN);
}

/* Of one parity. A patch holds each channel's even half and then its odd one. */
INLINE void get_runs(const sample *restrict from, float *restrict to, size_t runs, int channels, bool weights)
{
    for (int c = 0; c < channels; c++, from += HALF_CELL, to += PATCH_WIDTH)
        for (size_t i = 0; i < runs * RUN; i++)
            to[i] = weights ? (float)((const real *)from)[i] : (float)from[i];
}

static void get_patch_row(const struct field *field, enum plane plane, size_t y, struct span columns,
                          float *restrict halves)
{
    int channels = plane_channels(field, plane);
    for (size_t column = columns.from, runs; column < columns.to;
         column += 2 * RUN * runs, halves += RUN * runs) {
        runs = runs_in_cell(column, columns.to);
        for (size_t parity = 0; parity < 2; parity++) {
            const sample *from = plane_pixel(field, plane, column + parity, y, channels);
            float *to = halves + parity * HALF_PATCH;
            if (runs == HALF_CELL / RUN)
                get_runs(from, to, HALF_CELL / RUN, channels, plane == PLANE_W);
            else
                for (size_t run = 0; run < runs; run++)
                    get_runs(from + run * RUN, to + run * RUN, 1, channels, plane == PLANE_W);
        }
    }
}

INLINE void put_runs(sample *restrict to, const float *restrict from, size_t runs, int channels)
{
    for (int c = 0; c < channels; c++, to += HALF_CELL, from += PATCH_WIDTH)
        for (size_t i = 0; i < runs * RUN; i++)
            to[i] = (sample)from[i];
}

static void put_patch_row(struct field *field, size_t y, struct span columns, const float *restrict halves)
{
    int channels = field->shape.channels;
    for (size_t column = columns.from, runs; column < columns.to;
         column += 2 * RUN * runs, halves += RUN * runs) {
        runs = runs_in_cell(column, columns.to);
        for (size_t parity = 0; parity < 2; parity++) {
            sample *to = plane_pixel(field, PLANE_X, column + parity, y, channels);
            const float *from = halves + parity * HALF_PATCH;
            if (runs == HALF_CELL / RUN)
                put_runs(to, from, HALF_CELL / RUN, channels);
            else
                for (size_t run = 0; run < runs; run++)
                    put_runs(to + run * RUN, from + run * RUN, 1, channels);
        }
    }
    for (size_t padding = columns.to; padding % (2 * RUN); padding++) {
        sample *pixel = plane_pixel(field, PLANE_X, padding, y, channels);
        for (int c = 0; c < channels; c++)
            pixel[c * HALF_CELL] = 0;
    }
}
