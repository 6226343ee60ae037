/* This file implements ths_image_measure. */
#include "base/alloc.h"
#include "base/util.h"
#include "base/view_check.h"
#include "regions/moments.h"

#include <math.h>

/* By Crofton's formula, a curve's length is pi / 2 times its mean number of crossings with lines one pixel
 * apart. Four directions are averaged, and diagonal lines lie closer by sqrt(2). */
#define STRAIGHT_CROSSING (PI / 8)
#define DIAGONAL_CROSSING (PI / 8 * 0.70710678118654752)

static double perimeter_at(const struct partition *partition, size_t x, size_t y)
{
    uint32_t label = partition->labels[y * partition->width + x];
    double length = 0;
    for (size_t j = 0; j < 3; j++)
        for (size_t i = 0; i < 3; i++) {
            size_t other_x = x + i - 1, other_y = y + j - 1; /* -1 wraps, and is outside. */
            if (other_x >= partition->width || other_y >= partition->height ||
                partition->labels[other_y * partition->width + other_x] != label)
                length += i == 1 || j == 1 ? STRAIGHT_CROSSING : DIAGONAL_CROSSING;
        }
    return length;
}

/* Widens a box's start and length along one axis. */
static void include(size_t *start, size_t *length, size_t place)
{
    size_t end = *length ? MAX(*start + *length, place + 1) : place + 1;
    *start = *length ? MIN(*start, place) : place;
    *length = end - *start;
}

static void add_pixel(ths_region *region, size_t x, size_t y, size_t z)
{
    region->pixels++;
    include(&region->left, &region->width, x);
    include(&region->top, &region->height, y);
    include(&region->front, &region->depth, z);
    region->x += (double)x;
    region->y += (double)y;
    region->z += (double)z;
}

static ths_status measure_shapes(const struct partition *partition, ths_region *regions, ths_error *error)
{
    size_t plane_height = partition->plane_height ? partition->plane_height : MAX(partition->height, 1);
    for (size_t y = 0; y < partition->height; y++)
        for (size_t x = 0; x < partition->width; x++) {
            size_t label = partition->labels[y * partition->width + x];
            if (label > partition->count)
                return FAIL(error, THS_ERROR_ARGUMENT, "the label %zu is over the count, %zu", label,
                            partition->count);
            if (!label)
                continue;
            add_pixel(&regions[label - 1], x, y % plane_height, y / plane_height);
            regions[label - 1].perimeter += partition->plane_height ? NAN : perimeter_at(partition, x, y);
        }
    for (ths_region *region = regions; region < regions + partition->count; region++) {
        region->x /= (double)region->pixels;
        region->y /= (double)region->pixels;
        region->z /= (double)region->pixels;
    }
    return THS_OK;
}

/* The means and deviations follow the regions in memory. */
static ths_status measure_colours(const struct partition *partition, const ths_image *image,
                                  ths_region *regions, ths_error *error)
{
    ths_image own = view_channels(image, 0, image->channels);
    own.low = 0;
    own.high = 1;
    struct source source = source_of(&own, 0, own.channels, NULL, 1);
    struct moments moments;
    ths_status status = moments_measure(&moments, partition, &source, 1, error);
    size_t channels = moments.channels;
    for (size_t label = 1; status == THS_OK && label <= partition->count; label++) {
        double *means = (double *)(regions + partition->count) + 2 * (label - 1) * channels,
               *deviations = means + channels;
        bool is_known = moments.masses[label] > 0;
        for (size_t c = 0; c < channels; c++) {
            means[c] = is_known ? moments_mean(&moments, label)[c] : NAN;
            deviations[c] = is_known ? sqrt(moments.variances[label * channels + c]) : NAN;
        }
        regions[label - 1].means = means;
        regions[label - 1].deviations = deviations;
    }
    moments_free(&moments);
    return status;
}

ths_status ths_image_measure(const ths_image *image, const uint32_t *labels, size_t count,
                             ths_region **regions, ths_error *error)
{
    if (!regions)
        return FAIL(error, THS_ERROR_ARGUMENT, "the place for the regions must not be null");
    *regions = NULL;
    ths_image tall = image ? view_tall(image) : (ths_image){0};
    TRY(view_check(&tall, "input", error));
    struct partition partition = {tall.width, tall.height, .labels = (uint32_t *)labels, .count = count,
                                  .plane_height = image && image->depth ? image->height : 0};
    TRY(partition_check(&partition, error));
    ths_region *found =
        alloc_zeroed(MAX(count, 1), sizeof *found + 2 * (size_t)tall.channels * sizeof(double));
    ths_status status = found ? measure_shapes(&partition, found, error) : FAIL_MEMORY(error);
    if (status == THS_OK)
        status = measure_colours(&partition, &tall, found, error);
    if (status == THS_OK)
        *regions = found;
    else
        alloc_free(found);
    return status;
}
