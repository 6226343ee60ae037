/* The moments are a picture's weighted mean and variance in each region. */
#pragma once

#include "regions/partition.h"

/* Each array is indexed by label, and the means and variances then by channel. */
struct moments {
    size_t channels;
    size_t *pixels;
    double *masses; /* A mass is the sum of the weights. */
    double *means, *variances;
};

static inline double *moments_mean(const struct moments *moments, size_t label)
{
    return moments->means + label * moments->channels;
}

size_t moments_bytes(size_t regions, size_t channels);

/* A region's rim is its pixels that touch another region. They are blends, and with this weight, set by
 * judgement, they count only in a region that has few others. */
#define FAINT_RIM 0.02

/* A pixel on a region's rim has its weight multiplied by `rim_weight`. Call moments_free even after a
 * failure. */
ths_status moments_measure(struct moments *moments, const struct partition *partition,
                           const struct source *source, double rim_weight, ths_error *error);
void moments_free(struct moments *moments);

/* The sum over the channels of (a - from) (b - from). */
static inline double colour_product(const double *from, const double *a, const double *b, size_t channels)
{
    double sum = 0;
    for (size_t c = 0; c < channels; c++)
        sum += (a[c] - from[c]) * (b[c] - from[c]);
    return sum;
}

/* Returns the mean squared difference over the channels. */
static inline double colour_distance(const struct moments *moments, const double *one, const double *other)
{
    return colour_product(one, other, other, moments->channels) / (double)moments->channels;
}
