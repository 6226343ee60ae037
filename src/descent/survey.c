#include "descent/survey.h"

#include "base/alloc.h"
#include "base/quad.h"
#include "base/util.h"
#include "base/view.h"

#include <math.h>
#include <string.h>

struct surveying {
    const struct source *source;
    struct survey by_thread[MAX_THREADS];
    char *scratch; /* Each thread has a part. */
};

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

/* Extends the interval to hold the values. Four lanes run at once, so that no comparison waits for the
 * last. */
static void extend(double *low, double *high, const double *values, size_t count)
{
    enum { AT_ONCE = 4 };
    double lows[] = {*low, *low, *low, *low}, highs[] = {*high, *high, *high, *high};
    for (size_t i = 0; i + AT_ONCE <= count; i += AT_ONCE) {
        UNROLLED
        for (size_t lane = 0; lane < AT_ONCE; lane++) {
            lows[lane] = MIN(lows[lane], values[i + lane]);
            highs[lane] = MAX(highs[lane], values[i + lane]);
        }
    }
    for (size_t lane = 0; lane < AT_ONCE; lane++) {
        double last = values[count - MIN(lane + 1, count)];
        *low = fmin(*low, fmin(lows[lane], last));
        *high = fmax(*high, fmax(highs[lane], last));
    }
}

static void extend_by_floats(double *low, double *high, const float *values, size_t count)
{
    enum { AT_ONCE = sizeof(quad) / sizeof(float) };
    quad lows = quad_of(values[0]), negated_highs = -lows, next;
    for (size_t i = 0; i + AT_ONCE <= count; i += AT_ONCE) {
        memcpy(&next, values + i, sizeof next);
        lows = quad_min(lows, next);
        negated_highs = quad_min(negated_highs, -next);
    }
    for (size_t lane = 0; lane < AT_ONCE; lane++) {
        double extremes[] = {lows[lane], -negated_highs[lane], values[count - MIN(lane + 1, count)]};
        extend(low, high, extremes, COUNT(extremes));
    }
}

/* Integers need no look at their colours: none is missing, and source_guess knows their range. */
static void survey_row(const struct source *source, size_t y, double *weights, struct survey *survey)
{
    const ths_image *image = &source->colour;
    double *row = weights + image->width;
    if (type_is_float(image->type)) {
        source_read_row(source, y, row, weights);
        extend(&survey->low, &survey->high, row, image->width * (size_t)image->channels);
    } else {
        source_read_weights(source, y, weights, row);
    }
    extend(&survey->least_weight, &survey->top_weight, weights, image->width);
}

static void survey_raster_row(const struct source *source, size_t y, float *row, struct survey *survey)
{
    size_t width = source->values->width;
    source_read_floats(source, y, row);
    extend_by_floats(&survey->low, &survey->high, row, width * (size_t)source->values->channels);
    if (source->weights->data)
        extend_by_floats(&survey->least_weight, &survey->top_weight, raster_row(source->weights, 0, y),
                         width);
    else
        survey->top_weight = 1;
}

/* A volume may have any number of channels. */
static size_t scratch_bytes(const struct source *source)
{
    return source_scratch_bytes(source->colour.width) *
           divide_up((size_t)source->colour.channels, MAX_CHANNELS);
}

static void survey_band(void *context, size_t band, int worker)
{
    struct surveying *self = context;
    const struct source *source = self->source;
    void *scratch = self->scratch + (size_t)worker * scratch_bytes(source);
    for (size_t y = band * BAND_ROWS; y < MIN((band + 1) * BAND_ROWS, source->colour.height); y++)
        if (source->values)
            survey_raster_row(source, y, scratch, &self->by_thread[worker]);
        else
            survey_row(source, y, scratch, &self->by_thread[worker]);
}

/* Extends `survey` by all rows. */
static ths_status survey_rows(const struct source *source, struct survey *survey, struct job *job)
{
    struct surveying self = {source, .scratch = alloc_bulk(scratch_bytes(source), (size_t)job->threads)};
    if (!self.scratch)
        return FAIL_MEMORY(job->error);
    for (int i = 0; i < job->threads; i++)
        self.by_thread[i] = *survey;
    ths_status status = job_run(job, divide_up(source->colour.height, BAND_ROWS), survey_band, &self);
    alloc_free(self.scratch);
    for (const struct survey *part = self.by_thread; part < self.by_thread + job->threads; part++)
        *survey = (struct survey){fmin(survey->least_weight, part->least_weight),
                                  fmax(survey->top_weight, part->top_weight), fmin(survey->low, part->low),
                                  fmax(survey->high, part->high)};
    return status;
}

/* A wholly transparent picture has nothing to show, and so nothing to lose. */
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
    survey->least_weight = 1;
    if (type_is_float(source->colour.type)) {
        survey->low = 0;
        survey->high = 1;
    }
    TRY(survey_rows(source, survey, job));
    if (survey->top_weight > 0 || is_transparent(source))
        return THS_OK;
    return FAIL(job->error, THS_ERROR_DATA, "no pixel is known: all are NaN, infinite or black in the mask");
}
