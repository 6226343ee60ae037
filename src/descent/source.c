#include "descent/source.h"

#include "base/util.h"
#include "base/view.h"
#include "model/colour.h"

#include <math.h>
#include <string.h>

/* A weight of 0 could make the system singular, so lower weights are raised to these, which were set by
 * judgement. A low weight makes the tolerance harder to prove, so transparent pixels get more than masked
 * ones, which are to be filled in. */
#define LEAST_WEIGHT 0x1p-10
#define LEAST_OPACITY 0x1p-5

struct source source_of(const ths_image *image, int first, int count, const ths_image *mask, double chroma)
{
    return (struct source){.colour = count == image->channels ? *image : view_channels(image, first, count),
                           .alpha = image->has_alpha ? view_alpha(image) : (ths_image){0},
                           .mask = mask,
                           .chroma = count == image->channels ? chroma : 1,
                           .least_weight = image->has_alpha && !mask ? LEAST_OPACITY : LEAST_WEIGHT};
}

struct source source_of_rasters(const struct source *original, const struct raster *values,
                                const struct raster *weights)
{
    struct source source = *original;
    source.colour = (ths_image){
        .type = THS_TYPE_F32, .width = values->width, .height = values->height, .channels = values->channels};
    source.margins = (struct margins){0};
    source.values = values;
    source.weights = weights;
    return source;
}

bool source_may_have_weights(const struct source *source)
{
    return source->alpha.width || source->mask || type_is_float(source->colour.type);
}

/* Multiplies the weights by the mean of each pixel's channels, clamped from 0 to 1; NaN gives 0. The last
 * three loops would not be vectorised if they were one. */
static void weigh_by(const ths_image *image, size_t y, double *restrict weights, double *restrict scratch)
{
    size_t width = image->width, channels = (size_t)image->channels;
    view_read_row(image, y % image->height, scratch); /* A mask of one plane serves for all of a volume. */
    for (size_t x = 0; channels > 1 && x < width; x++) {
        double sum = 0;
        for (size_t c = 0; c < channels; c++)
            sum += scratch[x * channels + c];
        scratch[x] = sum / (double)channels;
    }
    for (size_t x = 0; x < width; x++)
        scratch[x] = scratch[x] > 0 ? scratch[x] : 0;
    for (size_t x = 0; x < width; x++)
        scratch[x] = scratch[x] < 1 ? scratch[x] : 1;
    for (size_t x = 0; x < width; x++)
        weights[x] *= scratch[x];
}

void source_read_weights(const struct source *source, size_t y, double *weights, double *scratch)
{
    for (size_t x = 0; x < source->colour.width; x++)
        weights[x] = 1;
    if (source->alpha.data)
        weigh_by(&source->alpha, y, weights, scratch);
    if (source->mask)
        weigh_by(source->mask, y, weights, scratch);
}

void source_read_colours(const struct source *source, size_t y, double *row)
{
    view_read_row(&source->colour, y, row);
    scale_chroma(row, source->colour.width, source->colour.channels, source->chroma);
}

void source_clear_missing(const struct source *source, double *row, double *weights)
{
    size_t channels = (size_t)source->colour.channels;
    for (size_t x = 0; x < source->colour.width; x++, row += channels) {
        for (size_t c = 0; c < channels; c++)
            if (!(fabs(row[c]) <= LARGEST_SAMPLE))
                weights[x] = 0;
        for (size_t c = 0; weights[x] == 0 && c < channels; c++)
            row[c] = 0;
    }
}

void source_read_row(const struct source *source, size_t y, double *row, double *weights)
{
    source_read_weights(source, y, weights, row);
    source_read_colours(source, y, row);
    if (type_is_float(source->colour.type))
        source_clear_missing(source, row, weights);
}

void source_read_floats(const struct source *source, size_t y, float *row)
{
    const struct raster *values = source->values;
    for (int c = 0; c < values->channels; c++)
        memcpy(row + (size_t)c * values->width, raster_row(values, c, y), values->width * sizeof *row);
    scale_chroma_of_planes(row, values->width, values->width, values->channels, source->chroma);
}
