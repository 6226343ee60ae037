/* This Gaussian blur gets cheaper as it widens, because it is kept at a reduced size and read row by row. The
 * picture is continued by its border. */
#pragma once

#include "raster/raster.h"

enum { MOST_RADIUS = 5 }; /* The taps reach at most this many reduced pixels to either side. */

/* A blur starts zeroed. It may be made again, and then reuses its memory. */
struct blur {
    size_t width, height;
    int halvings;
    struct raster reduced; /* This raster is blurred across, but not yet down. */
    int radius;
    float taps[2 * MOST_RADIUS + 1];
    const struct raster_kernels *kernels;
};

/* A source gives the rows to blur. `fill` is called once for each row, in any order, and writes each
 * channel's `width` floats in turn. Each call has `scratch_floats` floats of scratch. */
struct blur_source {
    size_t width, height;
    int channels;
    void (*fill)(void *context, size_t y, float *rows, float *scratch);
    void *context;
    size_t scratch_floats;
};

struct blur_source blur_source_of(struct raster *raster);

/* `deviation` is in pixels. */
ths_status blur_make(struct blur *blur, struct blur_source source, double deviation, struct job *job);
void blur_free(struct blur *blur);

/* Returns the floats of scratch that blur_row needs. */
static inline size_t blur_scratch(size_t width)
{
    return 2 * width + 16;
}

void blur_row(const struct blur *blur, int channel, size_t y, float *row, float *scratch);

/* Replaces the raster by its blur. */
ths_status blur_in_place(struct raster *raster, double deviation, struct job *job);
