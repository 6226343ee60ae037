/* Moving rows into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

#include <string.h>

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

static void search_load(const struct field *field, size_t y, struct span columns, float *restrict state)
{
    int channels = field->shape.channels, size = channels * CELL;
    for (size_t cell = columns.from / CELL; cell * CELL < columns.to; cell++) {
        const real *b = plane_cell(field, PLANE_B, y, cell, channels);
        for (int plane = 0; plane < SEARCH_PLANES; plane++)
            for (int first = 0; first < size; first += CELL, state += CELL)
                for (int i = 0; i < CELL; i++)
                    state[i] = plane < SEARCH_RIGHT ? (float)b[first + i] : 0;
        for (int i = 0; field->shape.weighted && i < CELL; i++)
            *state++ = (float)plane_cell(field, PLANE_W, y, cell, 1)[i];
    }
}

static void search_store(const struct field *field, size_t y, struct span columns, size_t origin,
                         const float *restrict state)
{
    int channels = field->shape.channels;
    size_t state_size = search_cell_size(field->shape);
    for (size_t column = columns.from; column < columns.to; column += HALF_CELL) {
        size_t lane = column % CELL / 2;
        real *x = plane_cell(field, PLANE_X, y, column / CELL, channels) + lane;
        const float *u = state + (column - origin) / CELL * state_size + lane;
        for (int first = 0; first < channels * CELL; first += HALF_CELL)
            for (int i = 0; i < HALF_CELL / 2; i++)
                x[first + i] = u[first + i];
    }
}
