/* From the caller's picture to a field's b and weights. */
#pragma once

#include "solve/field.h"

struct source {
    ths_image colour;
    ths_image alpha;       /* data is null without one */
    const ths_image *mask; /* may be null */
    double chroma;
    double least_weight; /* lower ones are raised to it */
};

/* What decides a field's shape and solver. */
struct survey {
    double least_weight; /* 0 if a pixel is missing */
    double top_weight;
    double low, high; /* of the samples, and of 0 and 1 */
};

/* All of `image`, or one channel of it if `channel` is not negative. */
struct source source_of(const ths_image *image, int channel, const ths_image *mask, double chroma);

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
