/* From the caller's picture to a field's b and weights. */
#pragma once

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
     * data. */
    const struct raster *values, *weights;
};

/* What decides a field's shape and solver. */
struct survey {
    double least_weight; /* 0 if a pixel is missing */
    double top_weight;
    double low, high; /* of the samples, and of 0 and 1 */
};

/* `count` channels of `image`, without margins. `chroma` counts only if they are all. */
struct source source_of(const ths_image *image, int first, int count, const ths_image *mask, double chroma);

bool source_may_have_weights(const struct source *source);

/* The worst that the source's types allow, without reading it. Floats count as finite and within range. */
struct survey source_guess(const struct source *source);
ths_status source_survey(const struct source *source, struct survey *survey, struct job *job);

/* The least weight that a field of this source will hold. */
static inline double source_least_weight(const struct source *source, struct survey survey)
{
    return survey.least_weight > source->least_weight ? survey.least_weight : source->least_weight;
}

/* Sets b and the weights, and x = b. Missing pixels are filled from those around them. */
ths_status source_import(const struct source *source, struct survey survey, struct field *field,
                         struct job *job);

/* Row y's colours, with the chroma weight, and its weights. Any number of channels; `row` has room for four.
 */
void source_read_row(const struct source *source, size_t y, double *row, double *weights);

/* Reads the colours, without the chroma weight, and with the margins. `weights` stays empty if all are 1. A
 * pixel without weight is black. */
ths_status source_read(const struct source *source, struct raster *values, struct raster *weights,
                       struct job *job);

/* The source that such rasters make, once their values have been changed. */
struct source source_of_rasters(const struct source *original, const struct raster *values,
                                const struct raster *weights);
