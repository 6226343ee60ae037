/* A Gaussian blur whose cost falls as it widens: it is kept at a reduced size, and read row by row. The
 * picture is continued by its border. */
#pragma once

#include "raster/raster.h"

enum { MOST_RADIUS = 5 };

/* Zero it to start. It may be made again, and keeps its memory. */
struct blur {
    size_t width, height;
    int halvings;
    struct raster reduced; /* blurred across, but not yet down */
    int radius;
    float taps[2 * MOST_RADIUS + 1];
    const struct raster_kernels *kernels;
};

/* What is blurred. `fill` is asked once for each row, in any order, and gives each channel's `width` floats
 * in turn. It has `scratch_floats` to itself. */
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

/* The floats of scratch that reading a row takes. */
static inline size_t blur_scratch(size_t width)
{
    return 2 * width + 16;
}

void blur_row(const struct blur *blur, int channel, size_t y, float *row, float *scratch);

/* Replaces the raster by its blur. */
ths_status blur_in_place(struct raster *raster, double deviation, struct job *job);
