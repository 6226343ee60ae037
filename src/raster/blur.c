#include "raster/blur.h"

#include "base/util.h"
#include "raster/kernels.h"

#include <math.h>
#include <string.h>

/* A blur is halved until its deviation is under twice this many reduced pixels, and its taps reach TAP_REACH
 * deviations. Both were set by judgement, between speed and a true Gaussian. */
#define LEAST_REDUCED_DEVIATION 0.95
#define TAP_REACH 2.4

/* Halving and doubling add about this variance, in squared reduced pixels. */
#define RESAMPLING_VARIANCE 0.28

/* A padded row has this much room on either side, into which its border is continued. */
enum { PAD = MOST_RADIUS + 1 };

struct making {
    struct blur *blur;
    struct blur_source source;
};

static size_t halved(size_t length, int times)
{
    return divide_up(length, (size_t)1 << times);
}

static void continue_border(float *row, size_t width, size_t count)
{
    for (size_t i = 1; i <= count; i++) {
        *(row - i) = row[0];
        row[width - 1 + i] = row[width - 1];
    }
}

/* `spare` has room for a padded row, as `row` has. */
static void reduce_across(const struct blur *blur, float *row, float *spare, float *out)
{
    for (int level = 0; level < blur->halvings; level++) {
        continue_border(row, halved(blur->width, level), 1);
        blur->kernels->halve(spare, row, halved(blur->width, level + 1));
        float *done = spare;
        spare = row;
        row = done;
    }
    const float *shifted[COUNT(blur->taps)];
    for (int k = 0; k <= 2 * blur->radius; k++)
        shifted[k] = row + k - blur->radius;
    continue_border(row, blur->reduced.width, (size_t)blur->radius);
    blur->kernels->combine(out, shifted, blur->taps, 2 * (size_t)blur->radius + 1, blur->reduced.width);
}

static size_t making_scratch(struct blur_source source)
{
    return (source.width + (size_t)2 * PAD) * (2 * (size_t)source.channels + 2) + source.scratch_floats;
}

static void make_row(void *context, size_t reduced_y, void *scratch)
{
    const struct making *making = context;
    const struct blur *blur = making->blur;
    struct blur_source source = making->source;
    size_t length = source.width * (size_t)source.channels, padded = source.width + (size_t)2 * PAD;
    float *sums = scratch, *rows = sums + length, *row = rows + length + PAD, *spare = row + padded,
          *own = spare + padded;
    size_t top = reduced_y << blur->halvings, count = MIN((size_t)1 << blur->halvings, source.height - top);
    source.fill(source.context, top, sums, own);
    for (size_t y = top + 1; y < top + count; y++) {
        source.fill(source.context, y, rows, own);
        for (size_t i = 0; i < length; i++)
            sums[i] += rows[i];
    }
    for (int c = 0; c < source.channels; c++) {
        blur->kernels->combine(row, (const float *[]){sums + (size_t)c * source.width},
                               &(float){1.0F / (float)count}, 1, source.width);
        reduce_across(blur, row, spare, raster_row(&blur->reduced, c, reduced_y));
    }
}

static void choose_taps(struct blur *blur, double deviation)
{
    for (blur->halvings = 0; deviation >= 2 * LEAST_REDUCED_DEVIATION; blur->halvings++)
        deviation /= 2;
    double variance = fmax(square(deviation) - (blur->halvings ? RESAMPLING_VARIANCE : 0), 1e-6), sum = 0;
    blur->radius = (int)fmin(ceil(TAP_REACH * sqrt(variance)), MOST_RADIUS);
    for (int k = -blur->radius; k <= blur->radius; k++)
        sum += exp(-k * k / (2 * variance));
    for (int k = -blur->radius; k <= blur->radius; k++)
        blur->taps[k + blur->radius] = (float)(exp(-k * k / (2 * variance)) / sum);
}

ths_status blur_make(struct blur *blur, struct blur_source source, double deviation, struct job *job)
{
    blur->width = source.width;
    blur->height = source.height;
    blur->kernels = raster_kernels_for(cpu_simd());
    choose_taps(blur, deviation);
    TRY(raster_shape(&blur->reduced, halved(source.width, blur->halvings),
                     halved(source.height, blur->halvings), source.channels, job->error));
    return rows_run(job, blur->reduced.height, making_scratch(source) * sizeof(float), make_row,
                    &(struct making){blur, source});
}

void blur_free(struct blur *blur)
{
    raster_free(&blur->reduced);
}

/* Row y lies between two reduced rows, and gets the taps of both. */
static void blur_down(const struct blur *blur, int channel, size_t y, float *out)
{
    double place = ldexp((double)y + 0.5, -blur->halvings) - 0.5, above = floor(place);
    float below_share = (float)(place - above), taps[COUNT(blur->taps) + 1] = {0};
    const float *rows[COUNT(taps)];
    size_t count = 2 * (size_t)blur->radius + 1;
    for (size_t k = 0; k < count; k++) {
        taps[k] += (1 - below_share) * blur->taps[k];
        taps[k + 1] += below_share * blur->taps[k];
    }
    count += blur->halvings > 0;
    for (size_t k = 0; k < count; k++)
        rows[k] =
            raster_row(&blur->reduced, channel,
                       (size_t)CLAMP(above + (double)k - blur->radius, 0, (double)blur->reduced.height - 1));
    blur->kernels->combine(out, rows, taps, count, blur->reduced.width);
}

void blur_row(const struct blur *blur, int channel, size_t y, float *row, float *scratch)
{
    float *from = scratch + 1, *to = from + blur->width + 4;
    blur_down(blur, channel, y, blur->halvings ? from : row);
    for (int level = blur->halvings; level > 0; level--) {
        continue_border(from, halved(blur->width, level), 1);
        blur->kernels->twice(level > 1 ? to : row, from,
                             level > 1 ? halved(blur->width, level) : blur->width / 2);
        if (level == 1 && blur->width % 2) {
            const float *last = from + blur->width / 2;
            row[blur->width - 1] = 0.75F * last[0] + 0.25F * last[-1];
        }
        float *done = to;
        to = from;
        from = done;
    }
}

static void copy_rows(void *context, size_t y, float *rows, float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct raster *raster = context;
    for (int c = 0; c < raster->channels; c++)
        memcpy(rows + (size_t)c * raster->width, raster_row(raster, c, y), raster->width * sizeof *rows);
}

struct blur_source blur_source_of(struct raster *raster)
{
    return (struct blur_source){raster->width, raster->height, raster->channels, copy_rows, raster, 0};
}

struct replacing {
    struct blur blur;
    struct raster *raster;
};

static void replace_row(void *context, size_t y, void *scratch)
{
    const struct replacing *self = context;
    for (int c = 0; c < self->raster->channels; c++)
        blur_row(&self->blur, c, y, raster_row(self->raster, c, y), scratch);
}

ths_status blur_in_place(struct raster *raster, double deviation, struct job *job)
{
    struct replacing self = {.raster = raster};
    ths_status status = blur_make(&self.blur, blur_source_of(raster), deviation, job);
    if (status == THS_OK)
        status =
            rows_run(job, raster->height, blur_scratch(raster->width) * sizeof(float), replace_row, &self);
    blur_free(&self.blur);
    return status;
}
