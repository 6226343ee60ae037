#include "deblur/padding.h"

#include <string.h>

/* Fills the padding among `period` runs of `length` floats each, of which the first `known` are given. */
static void fade(float *runs, size_t length, size_t known, size_t period)
{
    const float *first = runs, *last = runs + (known - 1) * length;
    for (size_t run = known; run < period; run++) {
        float way = (float)(run - known + 1) / (float)(period - known + 1), share = way * way * (3 - 2 * way);
        for (size_t i = 0; i < length; i++)
            runs[run * length + i] = last[i] + share * (first[i] - last[i]);
    }
}

void pad_smoothly(const float *samples, struct grid_extent frame, float *padded, struct grid_extent grid)
{
    size_t plane = grid.width * grid.height;
    for (size_t row = 0; row < extent_rows(frame); row++) {
        float *to = padded + extent_row_in(grid, frame, row) * grid.width;
        memcpy(to, samples + row * frame.width, frame.width * sizeof *to);
        fade(to, 1, frame.width, grid.width);
    }
    for (size_t z = 0; z < frame.depth; z++)
        fade(padded + z * plane, grid.width, frame.height, grid.height);
    fade(padded, plane, frame.depth, grid.depth);
}
