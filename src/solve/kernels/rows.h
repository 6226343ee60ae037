/* Moving rows into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* Both directions take two passes with strides that compilers vectorise: channels, and then parity. */
INLINE void pack_cell(real *restrict cell, const double *restrict pixels, int channels)
{
    real planar[MAX_CHANNELS][CELL];
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            planar[c][i] = (real)pixels[i * channels + c];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            cell[c * CELL + i] = planar[c][2 * i];
            cell[c * CELL + HALF_CELL + i] = planar[c][2 * i + 1];
        }
}

INLINE void unpack_cell(const real *restrict cell, double *restrict pixels, int channels)
{
    real planar[MAX_CHANNELS][CELL];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            planar[c][2 * i] = cell[c * CELL + i];
            planar[c][2 * i + 1] = cell[c * CELL + HALF_CELL + i];
        }
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            pixels[i * channels + c] = planar[c][i];
}

INLINE void put_cells(real *cells, const double *row, size_t width, int channels, bool weights)
{
    size_t size = (size_t)channels * CELL, whole = width / CELL, rest = width % CELL * (size_t)channels;
    memset(cells - size, 0, size * sizeof(real));
    for (size_t i = 0; i < whole; i++)
        pack_cell(cells + i * size, row + i * size, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL];
        for (size_t i = 0; i < size; i++)
            padded[i] = i < rest ? row[whole * size + i] : weights;
        pack_cell(cells + whole * size, padded, channels);
    }
}

INLINE void get_cells(const real *cells, double *row, size_t width, int channels, bool unused)
{
    (void)unused;
    size_t size = (size_t)channels * CELL, whole = width / CELL, rest = width % CELL * (size_t)channels;
    for (size_t i = 0; i < whole; i++)
        unpack_cell(cells + i * size, row + i * size, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL];
        unpack_cell(cells + whole * size, padded, channels);
        memcpy(row + whole * size, padded, rest * sizeof(double));
    }
}

static void put_row(const struct field *field, enum plane plane, size_t y, const double *row)
{
    int channels = plane_channels(field, plane);
    real *cells = plane_cell(field, plane, y, 0, channels);
    SPECIALISE_CHANNELS(channels, plane == PLANE_W, put_cells, cells, row, field->shape.width);
}

static void get_row(const struct field *field, enum plane plane, size_t y, double *row)
{
    int channels = plane_channels(field, plane);
    const real *cells = plane_cell(field, plane, y, 0, channels);
    SPECIALISE_CHANNELS(channels, false, get_cells, cells, row, field->shape.width);
}

/* The run of a half cell that holds 8 columns of one channel and parity. */
enum { RUN = 4 };

INLINE real *run_at(const struct field *field, enum plane plane, size_t y, size_t column)
{
    return plane_cell(field, plane, y, column / CELL, plane_channels(field, plane)) + column % CELL / 2;
}

static void get_patch_row(const struct field *field, enum plane plane, size_t y, struct span columns,
                          float *restrict halves)
{
    int count = 2 * plane_channels(field, plane);
    for (size_t column = columns.from; column < columns.to; column += 2 * RUN, halves += RUN) {
        const real *run = run_at(field, plane, y, column);
        for (int half = 0; half < count; half++)
            for (int i = 0; i < RUN; i++)
                halves[half * HALF_PATCH + i] = (float)run[half * HALF_CELL + i];
    }
}

static void put_patch_row(const struct field *field, size_t y, struct span columns,
                          const float *restrict halves)
{
    int count = 2 * field->shape.channels;
    for (size_t column = columns.from; column < columns.to; column += 2 * RUN, halves += RUN) {
        real *run = run_at(field, PLANE_X, y, column);
        for (int half = 0; half < count; half++)
            for (int i = 0; i < RUN; i++)
                run[half * HALF_CELL + i] = halves[half * HALF_PATCH + i];
        for (size_t padding = field->shape.width; padding < column + 2 * RUN; padding++)
            for (int c = 0; c < field->shape.channels; c++)
                run[c * CELL + padding % 2 * HALF_CELL + (padding - column) / 2] = 0;
    }
}
