/* This file implements ths_image_range. */
#include "base/alloc.h"
#include "base/stats.h"
#include "base/view.h"
#include "base/view_check.h"

#include <math.h>

/* Data of 12 bits use this share of the range of 16. Bytes misfit their type if they span less than this
 * share, or stay under twice as much, as a map of classes does. */
#define SLIVER (1.0 / 16)

/* White is at most MOST_HEADROOM times as far from black as the quantile BULK of up to MOST_KEPT samples. Set
 * by judgement, this keeps a few bright samples from darkening the rest. */
#define MOST_HEADROOM 16
#define BULK 0.995

enum { MOST_KEPT = 1 << 15 };

/* A subsample keeps every `step`th sample, if it is known. */
struct subsample {
    double *values;
    size_t count, step, next; /* `next` is an index in the row. */
};

static double white_of(const struct subsample *subsample, double low, double high)
{
    double bulk = subsample->count ? select_rank(subsample->values, subsample->count,
                                                 (size_t)(BULK * (double)subsample->count))
                                   : low;
    return bulk > low ? MIN(high, low + MOST_HEADROOM * (bulk - low)) : high;
}

/* Floats misfit the range from 0 to 1 if they pass it by its own length, or stay under one level of 256. */
static bool plainly_misfits(ths_type type, double low, double high)
{
    double sliver = SLIVER * type_full_scale(type);
    if (!(low < high))
        return false;
    if (!type_is_float(type))
        return type == THS_TYPE_U8 ? high - low < sliver || high < 2 * sliver : high < sliver;
    return low < -1 || high > 2 || MAX(high, -low) < 1.0 / 256;
}

static void hide_masked(double *row, size_t channels, const ths_image *mask, size_t y, double *weights)
{
    view_read_row(mask, y, weights);
    for (size_t x = 0; x < mask->width; x++) {
        double sum = 0;
        for (int c = 0; c < mask->channels; c++)
            sum += *weights++;
        for (size_t c = 0; !(sum > 0) && c < channels; c++)
            row[x * channels + c] = NAN;
    }
}

ths_status ths_image_range(const ths_image *image, const ths_image *mask, ths_range *range, ths_error *error)
{
    ths_image own = image ? view_tall(image) : (ths_image){0},
              weights = mask ? view_tall(mask) : (ths_image){0};
    if (!range)
        return FAIL(error, THS_ERROR_ARGUMENT, "the place for the range must not be null");
    own.low = 0;
    own.high = 1;
    TRY(view_check(&own, "input", error));
    if (mask)
        TRY(view_check_companion(&weights, "mask", &own, error));
    size_t samples = own.width * (size_t)own.channels;
    double *row = alloc_bulk(MOST_KEPT + samples + own.width * MAX_CHANNELS, sizeof *row), low = INFINITY,
           high = -INFINITY;
    if (!row)
        return FAIL_MEMORY(error);
    struct subsample subsample = {row + samples + own.width * MAX_CHANNELS,
                                  .step = divide_up(samples * own.height, MOST_KEPT) | 1};
    for (size_t y = 0; y < own.height; y++) {
        view_read_row(&own, y, row);
        if (mask)
            hide_masked(row, (size_t)own.channels, &weights, y, row + samples);
        for (size_t i = 0; i < samples; i++)
            if (fabs(row[i]) <= LARGEST_SAMPLE) {
                low = MIN(low, row[i]);
                high = MAX(high, row[i]);
            }
        for (; subsample.next < samples; subsample.next += subsample.step)
            if (fabs(row[subsample.next]) <= LARGEST_SAMPLE)
                subsample.values[subsample.count++] = row[subsample.next];
        subsample.next -= samples;
    }
    *range = (ths_range){low, high, plainly_misfits(own.type, low, high),
                         .white = white_of(&subsample, low, high)};
    alloc_free(row);
    return THS_OK;
}
