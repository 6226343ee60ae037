/* A survey finds the ranges of a source's samples and weights, which decide a field's shape and solver. */
#pragma once

#include "descent/source.h"

struct survey {
    double least_weight; /* This is 0 if a pixel is missing. */
    double top_weight;
    double low, high; /* The range holds all samples, and 0 and 1. */
};

/* Returns the worst survey that the source's types allow, without reading it. Floats count as finite and
 * within range. */
struct survey source_guess(const struct source *source);
ths_status source_survey(const struct source *source, struct survey *survey, struct job *job);

/* Returns the least weight that a field of this source will hold. */
static inline double source_least_weight(const struct source *source, struct survey survey)
{
    return survey.least_weight > source->least_weight ? survey.least_weight : source->least_weight;
}
