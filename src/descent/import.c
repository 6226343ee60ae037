#include "descent/import.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "descent/fill.h"
#include "model/colour.h"

#include <math.h>
#include <string.h>

/* Lower weights are raised to these. The tolerance is harder to prove the lower a weight is, so what is only
 * hidden gets more than what is to be filled in. */
#define LEAST_WEIGHT 0x1p-10
#define LEAST_ALPHA 0x1p-5

struct import {
    const struct source *source;
    struct field *field;  /* null for a survey */
    size_t width, height; /* with the margins, if there is a field */
    struct survey surveys[MAX_THREADS];
    double *scratch;
};

struct source source_of(const ths_image *image, int first, int count, const ths_image *mask, double chroma)
{
    return (struct source){.colour = count == image->channels ? *image : view_channels(image, first, count),
                           .alpha = image->has_alpha ? view_alpha(image) : (ths_image){0},
                           .mask = mask,
                           .chroma = count == image->channels ? chroma : 1,
                           .least_weight = image->has_alpha && !mask ? LEAST_ALPHA : LEAST_WEIGHT};
}

bool source_may_have_weights(const struct source *source)
{
    return source->alpha.width || source->mask || type_is_float(source->colour.type);
}

struct survey source_guess(const struct source *source)
{
    const ths_image *image = &source->colour;
    struct survey survey = {.least_weight = source->alpha.width || source->mask ? 0 : 1, .high = 1};
    if (image->high > image->low && !type_is_float(image->type)) {
        survey.low = fmin(0, -image->low / (image->high - image->low));
        survey.high = fmax(1, (type_full_scale(image->type) - image->low) / (image->high - image->low));
    }
    double overshoot =
        image->channels == 3 ? fmax(0, source->chroma - 1) * 2 / 3 * (survey.high - survey.low) : 0;
    survey.low -= overshoot;
    survey.high += overshoot;
    return survey;
}

/* Multiplies the weights by the mean of each pixel's channels, kept from 0 to 1. */
static void weigh_by(const ths_image *image, size_t y, double *restrict weights, double *restrict scratch)
{
    size_t width = image->width, channels = (size_t)image->channels;
    view_read_row(image, y, scratch);
    for (size_t x = 0; channels > 1 && x < width; x++) {
        double sum = 0;
        for (size_t c = 0; c < channels; c++)
            sum += scratch[x * channels + c];
        scratch[x] = sum / (double)channels;
    }
    for (size_t x = 0; x < width; x++)
        weights[x] *= CLAMP(scratch[x], 0, 1);
}

static void read_weights(const struct source *source, size_t y, double *weights, double *scratch)
{
    if (source->weights && source->weights->data) {
        raster_get_row(source->weights, y, weights);
        return;
    }
    for (size_t x = 0; x < source->colour.width; x++)
        weights[x] = 1;
    if (source->values)
        return;
    if (source->alpha.data)
        weigh_by(&source->alpha, y, weights, scratch);
    if (source->mask)
        weigh_by(source->mask, y, weights, scratch);
}

static void read_colours(const struct source *source, size_t y, double *row)
{
    if (source->values)
        raster_get_row(source->values, y, row);
    else
        view_read_row(&source->colour, y, row);
    scale_chroma(row, source->colour.width, source->colour.channels, source->chroma);
}

/* A pixel that is not finite gets the weight 0, and one without weight the colour 0. */
static void clear_missing(const ths_image *image, double *row, double *weights)
{
    size_t channels = (size_t)image->channels;
    for (size_t x = 0; x < image->width; x++, row += channels) {
        for (size_t c = 0; c < channels; c++)
            if (!(fabs(row[c]) <= LARGEST_SAMPLE))
                weights[x] = 0;
        for (size_t c = 0; weights[x] == 0 && c < channels; c++)
            row[c] = 0;
    }
}

void source_read_row(const struct source *source, size_t y, double *row, double *weights)
{
    read_weights(source, y, weights, row);
    read_colours(source, y, row);
    if (type_is_float(source->colour.type))
        clear_missing(&source->colour, row, weights);
}

/* Widens the interval to hold the values. Four at a time, so that no comparison waits for the last. */
static void widen(double *low, double *high, const double *values, size_t count)
{
    double lows[] = {*low, *low, *low, *low}, highs[] = {*high, *high, *high, *high};
    for (size_t i = 0; i < count; i += 4) {
        UNROLLED
        for (size_t lane = 0; lane < 4; lane++) {
            double value = values[MIN(i + lane, count - 1)];
            lows[lane] = MIN(lows[lane], value);
            highs[lane] = MAX(highs[lane], value);
        }
    }
    *low = fmin(fmin(lows[0], lows[1]), fmin(lows[2], lows[3]));
    *high = fmax(fmax(highs[0], highs[1]), fmax(highs[2], highs[3]));
}

/* Integers need no look at their colours: none is missing, and source_guess knows their range. */
static void survey_row(const struct source *source, size_t y, double *row, double *weights,
                       struct survey *survey)
{
    const ths_image *image = &source->colour;
    read_weights(source, y, weights, row);
    if (type_is_float(image->type)) {
        read_colours(source, y, row);
        clear_missing(image, row, weights);
        widen(&survey->low, &survey->high, row, image->width * (size_t)image->channels);
    }
    widen(&survey->least_weight, &survey->top_weight, weights, image->width);
}

static void import_row(const struct source *source, size_t y, double *row, double *weights,
                       struct field *field)
{
    const ths_image *image = &source->colour;
    size_t from = wrap_place(y, source->margins.y, image->height);
    if (field->shape.weighted)
        read_weights(source, from, weights, row);
    read_colours(source, from, row);
    if (field->shape.weighted) {
        if (type_is_float(image->type))
            clear_missing(image, row, weights);
        double least = source->least_weight;
        for (size_t x = 0; x < image->width; x++)
            weights[x] = weights[x] > 0 ? MAX(weights[x], least) : 0;
        wrap_row(weights, image->width, 1, source->margins.x);
        field_put_row(field, PLANE_W, y, weights);
    }
    wrap_row(row, image->width, (size_t)image->channels, source->margins.x);
    field_put_row(field, PLANE_B, y, row);
    field_reset_row(field, y);
}

static void import_rows(void *context, size_t band, int worker)
{
    struct import *import = context;
    const struct source *source = import->source;
    size_t width = import->width;
    double *weights = import->scratch + (size_t)worker * width * (MAX_CHANNELS + 1), *row = weights + width;
    for (size_t y = band * BAND_ROWS; y < MIN((band + 1) * BAND_ROWS, import->height); y++)
        if (import->field)
            import_row(source, y, row, weights, import->field);
        else
            survey_row(source, y, row, weights, &import->surveys[worker]);
}

static ths_status run_import(struct import *import, struct job *job)
{
    const ths_image *image = &import->source->colour;
    import->width = import->field ? import->field->shape.width : image->width;
    import->height = import->field ? import->field->shape.height : image->height;
    import->scratch = alloc_bulk(import->width, (size_t)job->threads * (MAX_CHANNELS + 1) * sizeof(double));
    if (!import->scratch)
        return FAIL_MEMORY(job->error);
    ths_status status = job_run(job, divide_up(import->height, BAND_ROWS), import_rows, import);
    free(import->scratch);
    return status;
}

/* Such a picture has nothing to show, and so nothing to lose. */
static bool is_transparent(const struct source *source)
{
    ths_image pixel = view_resolved(&source->alpha);
    pixel.width = 1;
    double alpha = 0;
    for (size_t x = 0; source->alpha.data && x < source->alpha.width; x++) {
        for (size_t y = 0; y < pixel.height && !(alpha > 0); y++)
            view_read_row(&pixel, y, &alpha);
        pixel.data = (char *)pixel.data + pixel.pixel_stride;
    }
    return source->alpha.data && !(alpha > 0);
}

ths_status source_survey(const struct source *source, struct survey *survey, struct job *job)
{
    *survey = source_guess(source);
    if (!source_may_have_weights(source))
        return THS_OK;
    struct import import = {.source = source};
    for (int i = 0; i < job->threads; i++)
        import.surveys[i] = type_is_float(source->colour.type)
                                ? (struct survey){1, 0, 0, 1}
                                : (struct survey){1, 0, survey->low, survey->high};
    TRY(run_import(&import, job));
    *survey = import.surveys[0];
    for (int i = 1; i < job->threads; i++)
        *survey = (struct survey){fmin(survey->least_weight, import.surveys[i].least_weight),
                                  fmax(survey->top_weight, import.surveys[i].top_weight),
                                  fmin(survey->low, import.surveys[i].low),
                                  fmax(survey->high, import.surveys[i].high)};
    if (survey->top_weight > 0 || is_transparent(source))
        return THS_OK;
    return FAIL(job->error, THS_ERROR_DATA, "no pixel is known: all are NaN, infinite or black in the mask");
}

ths_status source_import(const struct source *source, struct survey survey, struct field *field,
                         struct job *job)
{
    field->least_weight = source_least_weight(source, survey);
    field_set_range(field, survey.low, survey.high);
    TRY(run_import(&(struct import){.source = source, .field = field}, job));
    return survey.least_weight > 0 ? THS_OK : fill_missing(field, job);
}

struct reading {
    struct source source;
    struct raster *values, *weights;
};

static void read_row(void *context, size_t y, void *scratch)
{
    const struct reading *self = context;
    const struct source *source = &self->source;
    const ths_image *image = &source->colour;
    double *weights = scratch, *row = weights + self->values->width;
    size_t from = wrap_place(y, source->margins.y, image->height);
    if (self->weights->data)
        read_weights(source, from, weights, row);
    read_colours(source, from, row);
    if (self->weights->data) {
        clear_missing(image, row, weights);
        wrap_row(weights, image->width, 1, source->margins.x);
        raster_put_row(self->weights, y, weights);
    }
    wrap_row(row, image->width, (size_t)image->channels, source->margins.x);
    raster_put_row(self->values, y, row);
}

ths_status source_read(const struct source *source, struct raster *values, struct raster *weights,
                       struct job *job)
{
    struct reading self = {*source, values, weights};
    size_t width = source->colour.width + 2 * source->margins.x,
           height = source->colour.height + 2 * source->margins.y;
    struct survey survey;
    self.source.chroma = 1;
    TRY(source_survey(source, &survey, job));
    TRY(raster_shape(values, width, height, source->colour.channels, job->error));
    raster_free(weights);
    if (survey.least_weight < 1)
        TRY(raster_shape(weights, width, height, 1, job->error));
    return rows_run(job, height, width * (MAX_CHANNELS + 1) * sizeof(double), read_row, &self);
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
