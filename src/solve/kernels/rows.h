/* Moving rows into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* Both directions take two passes with strides that compilers vectorise: channels, and then parity. */
INLINE void pack_cell(sample *restrict cell, const double *restrict pixels, double scale, int channels)
{
    sample planar[MAX_CHANNELS][CELL];
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            planar[c][i] = to_sample(scale * pixels[i * channels + c]);
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            cell[c * CELL + i] = planar[c][2 * i];
            cell[c * CELL + HALF_CELL + i] = planar[c][2 * i + 1];
        }
}

INLINE void unpack_cell(const sample *restrict cell, double *restrict pixels, double unit, int channels)
{
    sample planar[MAX_CHANNELS][CELL];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            planar[c][2 * i] = cell[c * CELL + i];
            planar[c][2 * i + 1] = cell[c * CELL + HALF_CELL + i];
        }
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            pixels[i * channels + c] = unit * planar[c][i];
}

INLINE void put_cells(sample *cells, const double *row, size_t width, double scale, int channels)
{
    size_t size = (size_t)channels * CELL, whole = width / CELL, rest = width % CELL * (size_t)channels;
    memset(cells - size, 0, size * sizeof(sample));
    for (size_t i = 0; i < whole; i++)
        pack_cell(cells + i * size, row + i * size, scale, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL] = {0};
        memcpy(padded, row + whole * size, rest * sizeof(double));
        pack_cell(cells + whole * size, padded, scale, channels);
    }
}

INLINE void get_cells(const sample *cells, double *row, size_t width, double unit, int channels)
{
    size_t size = (size_t)channels * CELL, whole = width / CELL, rest = width % CELL * (size_t)channels;
    for (size_t i = 0; i < whole; i++)
        unpack_cell(cells + i * size, row + i * size, unit, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL];
        unpack_cell(cells + whole * size, padded, unit, channels);
        memcpy(row + whole * size, padded, rest * sizeof(double));
    }
}

/* The padding gets the weight 1, so that no kernel divides by zero. */
static void put_weights(const struct field *field, size_t y, const double *row)
{
    real *cells = plane_cell(field, PLANE_W, y, 0, 1);
    size_t whole = field->shape.width / CELL * CELL;
    for (size_t first = 0; first < whole; first += CELL)
        for (size_t i = 0; i < HALF_CELL; i++) {
            cells[first + i] = (real)row[first + 2 * i];
            cells[first + HALF_CELL + i] = (real)row[first + 2 * i + 1];
        }
    for (size_t x = whole; x < field->cells * CELL; x++)
        cells[whole + place_in_cell(x)] = x < field->shape.width ? (real)row[x] : 1;
}

static void get_weights(const struct field *field, size_t y, double *row)
{
    const real *cells = plane_cell(field, PLANE_W, y, 0, 1);
    size_t whole = field->shape.width / CELL * CELL;
    for (size_t first = 0; first < whole; first += CELL)
        for (size_t i = 0; i < HALF_CELL; i++) {
            row[first + 2 * i] = cells[first + i];
            row[first + 2 * i + 1] = cells[first + HALF_CELL + i];
        }
    for (size_t x = whole; x < field->shape.width; x++)
        row[x] = cells[whole + place_in_cell(x)];
}

static void put_row(const struct field *field, enum plane plane, size_t y, const double *row)
{
    int channels = field->shape.channels;
    if (plane == PLANE_W)
        put_weights(field, y, row);
    else
        FOR_CHANNELS(channels, put_cells, plane_cell(field, plane, y, 0, channels), row, field->shape.width,
                     field->scale);
}

static void get_row(const struct field *field, enum plane plane, size_t y, double *row)
{
    int channels = field->shape.channels;
    if (plane == PLANE_W)
        get_weights(field, y, row);
    else
        FOR_CHANNELS(channels, get_cells, plane_cell(field, plane, y, 0, channels), row, field->shape.width,
                     1 / field->scale);
}

/* The run of a half cell that holds 8 columns of one channel and parity. */
enum { RUN = 4 };

INLINE sample *run_at(const struct field *field, enum plane plane, size_t y, size_t column)
{
    sample *cell = plane_cell(field, plane, y, column / CELL, plane_channels(field, plane));
    return cell + column % CELL / 2;
}

/* From `column` to the end of its cell or of the patch. */
INLINE size_t runs_in_cell(size_t column, size_t end)
{
    return divide_up(MIN(end, column / CELL * CELL + CELL) - column, 2 * RUN);
}

INLINE void get_runs(const sample *restrict from, float *restrict to, size_t runs, int halves, bool weights)
{
    for (int half = 0; half < halves; half++, from += HALF_CELL, to += HALF_PATCH)
        for (size_t i = 0; i < runs * RUN; i++)
            to[i] = weights ? (float)((const real *)from)[i] : (float)from[i];
}

static void get_patch_row(const struct field *field, enum plane plane, size_t y, struct span columns,
                          float *restrict halves)
{
    int count = 2 * plane_channels(field, plane);
    for (size_t column = columns.from, runs; column < columns.to;
         column += 2 * RUN * runs, halves += RUN * runs) {
        const sample *from = run_at(field, plane, y, column);
        runs = runs_in_cell(column, columns.to);
        if (runs == HALF_CELL / RUN)
            get_runs(from, halves, HALF_CELL / RUN, count, plane == PLANE_W);
        else
            for (size_t run = 0; run < runs; run++)
                get_runs(from + run * RUN, halves + run * RUN, 1, count, plane == PLANE_W);
    }
}

INLINE void put_runs(sample *restrict to, const float *restrict from, size_t runs, int halves)
{
    for (int half = 0; half < halves; half++, to += HALF_CELL, from += HALF_PATCH)
        for (size_t i = 0; i < runs * RUN; i++)
            to[i] = (sample)from[i];
}

static void put_patch_row(const struct field *field, size_t y, struct span columns,
                          const float *restrict halves)
{
    int count = 2 * field->shape.channels;
    for (size_t column = columns.from, runs; column < columns.to;
         column += 2 * RUN * runs, halves += RUN * runs) {
        sample *to = run_at(field, PLANE_X, y, column);
        runs = runs_in_cell(column, columns.to);
        if (runs == HALF_CELL / RUN)
            put_runs(to, halves, HALF_CELL / RUN, count);
        else
            for (size_t run = 0; run < runs; run++)
                put_runs(to + run * RUN, halves + run * RUN, 1, count);
    }
    for (size_t padding = columns.to; padding % (2 * RUN); padding++) {
        sample *cell = plane_cell(field, PLANE_X, y, padding / CELL, field->shape.channels);
        for (int c = 0; c < field->shape.channels; c++)
            cell[(size_t)c * CELL + place_in_cell(padding)] = 0;
    }
}
