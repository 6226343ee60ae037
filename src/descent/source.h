/* The caller's picture as the model sees it: rows of colours and of weights. */
#pragma once

#include "base/view.h"
#include "descent/wrap.h"
#include "raster/raster.h"

struct source {
    ths_image colour;
    ths_image alpha;       /* Its data is null if the picture has no alpha. */
    const ths_image *mask; /* The mask may be null. */
    double chroma;
    double least_weight; /* Lower weights are raised to this. */
    struct margins margins;
    /* If set, these replace the colours and all weights, and include the margins. `weights` may have no data.
     * Such a source can only be surveyed and imported. */
    const struct raster *values, *weights;
};

/* Makes a source of `count` channels of `image`, without margins. `chroma` applies only if those are all the
 * channels. */
struct source source_of(const ths_image *image, int first, int count, const ths_image *mask, double chroma);

/* Makes a source of the rasters from source_read, whose values may have changed since. */
struct source source_of_rasters(const struct source *original, const struct raster *values,
                                const struct raster *weights);

bool source_may_have_weights(const struct source *source);

/* Reads row y's weights and its colours, with the chroma weight. Any number of channels works; `row` has room
 * for at least four. */
void source_read_row(const struct source *source, size_t y, double *row, double *weights);

/* Returns the bytes for a row of weights followed by a row of up to four channels. */
static inline size_t source_scratch_bytes(size_t width)
{
    return size_product(width, (MAX_CHANNELS + 1) * sizeof(double));
}

/* These and source_clear_missing are the steps of source_read_row. The weights come from alpha and the mask
 * alone, and `scratch` has room for a row of four channels. */
void source_read_weights(const struct source *source, size_t y, double *weights, double *scratch);
void source_read_colours(const struct source *source, size_t y, double *row);

/* Gives a pixel that is not finite the weight 0, and one without weight the colour 0. */
void source_clear_missing(const struct source *source, double *row, double *weights);

/* Reads row y of `values`, with the chroma weight, one channel after the other. */
void source_read_floats(const struct source *source, size_t y, float *row);
