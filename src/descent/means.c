#include "descent/means.h"

#include "base/util.h"

#include <float.h>

/* A pair is two adjacent rows of one channel. */
struct pair {
    const float *upper, *lower;
};

static struct pair pair_of(const struct raster *whole, int channel, size_t y)
{
    return (struct pair){raster_row(whole, channel, 2 * y),
                         raster_row(whole, channel, MIN(2 * y + 1, whole->height - 1))};
}

INLINE float mean_at(struct pair values, size_t left, size_t right)
{
    return ((values.upper[left] + values.lower[left]) + (values.upper[right] + values.lower[right])) / 4;
}

/* The mean is 0 where all four weights are 0. */
INLINE float weighted_mean_at(struct pair values, struct pair weights, size_t left, size_t right)
{
    float on_left = weights.upper[left] * values.upper[left] + weights.lower[left] * values.lower[left];
    float on_right = weights.upper[right] * values.upper[right] + weights.lower[right] * values.lower[right];
    return (on_left + on_right) / 4 / (mean_at(weights, left, right) + FLT_MIN);
}

static void average(struct pair values, size_t width, float *restrict means)
{
    for (size_t x = 0; x < width / 2; x++)
        means[x] = mean_at(values, 2 * x, 2 * x + 1);
    if (width % 2)
        means[width / 2] = mean_at(values, width - 1, width - 1);
}

static void average_weighted(struct pair values, struct pair weights, size_t width, float *restrict means)
{
    for (size_t x = 0; x < width / 2; x++)
        means[x] = weighted_mean_at(values, weights, 2 * x, 2 * x + 1);
    if (width % 2)
        means[width / 2] = weighted_mean_at(values, weights, width - 1, width - 1);
}

void means_of_raster(const struct raster *whole, bool weighted, size_t y, struct raster *half, size_t to)
{
    int last = whole->channels - 1;
    for (int c = 0; c <= last; c++)
        if (weighted && c < last)
            average_weighted(pair_of(whole, c, y), pair_of(whole, last, y), whole->width,
                             raster_row(half, c, to));
        else
            average(pair_of(whole, c, y), whole->width, raster_row(half, c, to));
}

size_t means_scratch_floats(struct field_shape shape)
{
    return 2 * shape.width * (size_t)means_channels(shape);
}

void means_of_field(const struct field *whole, size_t y, struct raster *half, size_t to, float *scratch)
{
    struct field_shape shape = whole->shape;
    struct raster rows = {shape.width, MIN(2, shape.height - 2 * y), means_channels(shape), .data = NULL};
    rows.data = scratch;
    for (size_t i = 0; i < rows.height; i++) {
        field_get_floats(whole, PLANE_B, 2 * y + i, raster_row(&rows, 0, i), raster_pitch(&rows));
        if (shape.weighted)
            field_get_floats(whole, PLANE_W, 2 * y + i, raster_row(&rows, shape.channels, i), 0);
    }
    means_of_raster(&rows, shape.weighted, 0, half, to);
}
