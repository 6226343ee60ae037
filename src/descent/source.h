/* The caller's picture as the model sees it: rows of colours and of weights. */
#pragma once

#include "base/view.h"
#include "descent/wrap.h"
#include "raster/raster.h"

struct source {
    ths_image colour;
    ths_image alpha;       /* data is null without one */
    const ths_image *mask; /* may be null */
    double chroma;
    double least_weight; /* lower ones are raised to it */
    struct margins margins;
    /* If not null, these stand for the colours and for all weights, with the margins. Weights may have no
     * data. Such a source can only be surveyed and imported. */
    const struct raster *values, *weights;
};

/* `count` channels of `image`, without margins. `chroma` counts only if they are all. */
struct source source_of(const ths_image *image, int first, int count, const ths_image *mask, double chroma);

/* The source that source_read's rasters make, once their values have been changed. */
struct source source_of_rasters(const struct source *original, const struct raster *values,
                                const struct raster *weights);

bool source_may_have_weights(const struct source *source);

/* Row y's colours, with the chroma weight, and its weights. Any number of channels; `row` has room for four.
 */
void source_read_row(const struct source *source, size_t y, double *row, double *weights);

/* Of a row of weights, and then one of up to four channels. */
static inline size_t source_scratch_bytes(size_t width)
{
    return size_product(width, (MAX_CHANNELS + 1) * sizeof(double));
}

/* Its parts. The weights are those of alpha and the mask alone, and `scratch` is such a row. */
void source_read_weights(const struct source *source, size_t y, double *weights, double *scratch);
void source_read_colours(const struct source *source, size_t y, double *row);

/* Gives a pixel that is not finite the weight 0, and one without weight the colour 0. */
void source_clear_missing(const struct source *source, double *row, double *weights);

/* Row y of the source's values, with the chroma weight, one channel after the other. */
void source_read_floats(const struct source *source, size_t y, float *row);
