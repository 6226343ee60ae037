#include "photo/tone.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "model/colour.h"

#include <math.h>

/* The constants were set by judgement. The model's range from 0 to 1 stands for this many stops. */
#define STOPS_A_UNIT 8.0F

/* The darkest and brightest pixels may be anything, so the quantiles DARK and BRIGHT give the picture's
 * range. Light that is STOPS_UNDER_DARK stops under the dark quantile is noise or black. */
#define DARK 0.01
#define BRIGHT 0.995
#define STOPS_UNDER_DARK 2

/* The base's median is exposed to MIDDLE_GREY, unless the base's ends would then pass LEAST_DARK or
 * MOST_BRIGHT. All three are in linear light. */
#define MIDDLE_GREY 0.17
#define LEAST_DARK 0.01
#define MOST_BRIGHT 1.8

/* The luminance rolls off towards white above this value. */
#define SHOULDER 0.5F

/* The saturation falls towards this factor as the compression grows, since lifted shadows would look too
 * colourful. */
#define LEAST_SATURATION 0.75

enum { MOST_SAMPLES = 1 << 16 };

struct tone_quantiles {
    double dark, median, bright;
};

/* Takes the quantiles of the samples over `least`. All three are 1 if there is no such sample. */
static ths_status measure_quantiles(const struct raster *raster, float least, struct tone_quantiles *levels,
                                    ths_error *error)
{
    size_t pixels = raster->width * raster->height, step = divide_up(pixels, MOST_SAMPLES) | 1, count = 0;
    double *samples = alloc_bulk(MOST_SAMPLES, sizeof *samples);
    if (!samples)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < pixels; i += step)
        if (raster->data[i] > least)
            samples[count++] = raster->data[i];
    if (!count)
        samples[count++] = 1;
    levels->dark = select_rank(samples, count, (size_t)(DARK * (double)count));
    levels->median = select_rank(samples, count, count / 2);
    levels->bright = select_rank(samples, count, (size_t)(BRIGHT * (double)count));
    alloc_free(samples);
    return THS_OK;
}

static float luminance_at(const struct raster *light, size_t x, size_t y)
{
    if (light->channels == 1)
        return raster_row(light, 0, y)[x];
    /* The weights are those of ITU-R BT.709. */
    return 0.2126F * raster_row(light, 0, y)[x] + 0.7152F * raster_row(light, 1, y)[x] +
           0.0722F * raster_row(light, 2, y)[x];
}

struct log_luminance {
    struct raster *light, *logarithm;
    bool is_encoded;
    float floor;
};

static void take_luminance(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct log_luminance *self = context;
    for (int c = 0; c < self->light->channels; c++) {
        float *row = raster_row(self->light, c, y);
        for (size_t x = 0; x < self->light->width; x++)
            row[x] = self->is_encoded ? srgb_to_linear(MAX(row[x], 0)) : MAX(row[x], 0);
    }
    for (size_t x = 0; x < self->light->width; x++)
        raster_row(self->logarithm, 0, y)[x] = luminance_at(self->light, x, y);
}

static void take_logarithm(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct log_luminance *self = context;
    float *row = raster_row(self->logarithm, 0, y);
    for (size_t x = 0; x < self->logarithm->width; x++)
        row[x] = (log2f(row[x] + self->floor) - log2f(self->floor)) / STOPS_A_UNIT;
}

ths_status tone_logarithm(struct raster *light, bool is_encoded, struct raster *logarithm, struct job *job)
{
    struct log_luminance self = {light, logarithm, is_encoded, 0};
    struct tone_quantiles levels;
    TRY(raster_shape(logarithm, light->width, light->height, 1, job->error));
    TRY(rows_run(job, light->height, 0, take_luminance, &self));
    TRY(measure_quantiles(logarithm, 1e-30F, &levels, job->error));
    self.floor = (float)fmax(ldexp(levels.dark, -STOPS_UNDER_DARK), 1e-6 * levels.bright);
    return rows_run(job, light->height, 0, take_logarithm, &self);
}

struct tone_mapping {
    struct raster *light;
    struct tone_layers tone;
    float compression, exposure, saturation; /* The exposure is in stops. */
};

static float roll_off(float luminance)
{
    float over = (luminance - SHOULDER) / (1 - SHOULDER);
    return over > 0 ? 1 - (1 - SHOULDER) / (1 + over) : luminance;
}

/* A colour that would pass white is moved towards its grey. */
static void map_pixel(const struct tone_mapping *self, size_t x, size_t y, float shown)
{
    struct raster *light = self->light;
    float luminance = luminance_at(light, x, y), most = 0;
    for (int c = 0; c < light->channels; c++)
        most = MAX(most, raster_row(light, c, y)[x]);
    float colour_gain = luminance > 0 ? self->saturation * shown / luminance : 0;
    if (most > luminance)
        colour_gain = MIN(colour_gain, (1 - shown) / (most - luminance));
    for (int c = 0; c < light->channels; c++) {
        float *sample = raster_row(light, c, y) + x;
        *sample = linear_to_srgb(shown + colour_gain * (*sample - luminance));
    }
}

static void map_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct tone_mapping *self = context;
    const float *base = raster_row(self->tone.base, 0, y), *whole = raster_row(self->tone.logarithm, 0, y);
    for (size_t x = 0; x < self->light->width; x++) {
        float level = self->compression * base[x] + (float)self->tone.detail * (whole[x] - base[x]);
        float share_over_floor = 1 - exp2f(-STOPS_A_UNIT * whole[x]); /* This factor keeps black black. */
        map_pixel(self, x, y,
                  roll_off(share_over_floor * exp2f(MIN(STOPS_A_UNIT * level + self->exposure, 100))));
    }
}

ths_status tone_map(struct raster *light, struct tone_layers tone, struct job *job)
{
    struct tone_quantiles base;
    TRY(measure_quantiles(tone.base, -INFINITY, &base, job->error));
    double compression = fmin(1, tone.stops / fmax(STOPS_A_UNIT * (base.bright - base.dark), 1e-9));
    double stops_a_unit = STOPS_A_UNIT * compression;
    double exposure = log2(MIDDLE_GREY) - stops_a_unit * base.median;
    exposure = fmax(exposure, log2(LEAST_DARK) - stops_a_unit * base.dark);
    exposure = fmin(exposure, log2(MOST_BRIGHT) - stops_a_unit * base.bright);
    double saturation = LEAST_SATURATION + (1 - LEAST_SATURATION) * compression;
    return rows_run(
        job, light->height, 0, map_row,
        &(struct tone_mapping){light, tone, (float)compression, (float)exposure, (float)saturation});
}
