/* Moving rows between cells and the search's patches. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* Eight columns give a half cell this many samples of one channel. */
enum { RUN = 4 };

/* Counts the runs from `column` to the end of its cell or of the patch. */
INLINE size_t runs_in_cell(size_t column, size_t end)
{
    return divide_up(MIN(end, column / CELL * CELL + CELL) - column, 2 * RUN);
}

/* Copies runs of one parity. A patch holds each channel's even half and then its odd one. */
INLINE void get_runs(const sample *restrict from, float *restrict to, size_t runs, int channels, bool weights)
{
    for (int c = 0; c < channels; c++, from += HALF_CELL, to += PATCH_WIDTH)
        for (size_t i = 0; i < runs * RUN; i++)
            to[i] = weights ? (float)((const real *)from)[i] : (float)from[i];
}

static void get_patch_row(const struct field *field, enum plane plane, size_t y, struct index_range columns,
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

static void put_patch_row(struct field *field, size_t y, struct index_range columns,
                          const float *restrict halves)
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
