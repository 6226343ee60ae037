#include "noise/denoise.h"

#include "base/util.h"
#include "model/colour.h"
#include "noise/coarse.h"
#include "noise/runs.h"
#include "raster/blur.h"

#include <string.h>

/* The constants for pictures were tuned for PSNR under added noise, and those for volumes were set by
 * judgement.
 *
 * These two are the deviations, in pixels, of the blurs that average the brightness for the noise's gain, and
 * the two models' disagreement. */
#define BRIGHTNESS_WIDTH 4
#define AGREEMENT_WIDTH 8

/* These limits on the disagreement are in variances of the noise. Under FLAT the gradient model is the pilot,
 * and up to TEXTURED it counts half. A single pixel over SPECK is a speck that the gradient model has cut
 * out. */
#define FLAT 0.06F
#define TEXTURED 0.4F
#define SPECK 4.0F

/* A volume's regions hold so many voxels that the gradient model can beat the blocks outright. The blocks'
 * share is therefore fitted to the data, under a blur of this many pixels. */
#define FIT_WIDTH 16

/* The first pass keeps about this share of the noise. The fit discounts it, or it would favour the blocks. */
#define KEPT_NOISE 0.065F

/* The blocks' share rises from 0 to 1 between these least-squares factors. */
#define LEAST_FIT 0.1F
#define FULL_FIT 0.4F

struct denoising {
    struct raster *x, *b, *pilot;
    size_t planes;
    const ths_image_noise *noise;
    struct blur gains, disagreement, fits;
    float variance; /* This is a pixel's noise variance, summed over the channels. */
};

static void fill_gains(void *context, size_t y, float *row, float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct denoising *self = context;
    ths_image_noise noise = *self->noise;
    raster_get_brightness(self->x, y, row);
    for (size_t i = 0, width = self->x->width; i < width; i++)
        row[i] = noise_gain(&noise, row[i]);
}

static void turn_to_opponents(void *raster, size_t y, void *scratch)
{
    (void)scratch;
    rgb_to_opponents(raster_row(raster, 0, y), raster_row(raster, 1, y), raster_row(raster, 2, y),
                     ((struct raster *)raster)->width);
}

static void turn_to_rgb(void *raster, size_t y, void *scratch)
{
    (void)scratch;
    opponents_to_rgb(raster_row(raster, 0, y), raster_row(raster, 1, y), raster_row(raster, 2, y),
                     ((struct raster *)raster)->width);
}

ths_status turn_colours(struct raster *raster, bool to_opponents, struct job *job)
{
    return raster->channels == 3
               ? rows_run(job, raster->height, 0, to_opponents ? turn_to_opponents : turn_to_rgb, raster)
               : THS_OK;
}

static ths_status turn_both(const struct denoising *self, bool to_opponents, struct job *job)
{
    TRY(turn_colours(self->x, to_opponents, job));
    return turn_colours(self->b, to_opponents, job);
}

/* Gives the squared difference between the two models, in variances of the noise. */
static void fill_disagreement(void *context, size_t y, float *restrict row, float *scratch)
{
    const struct denoising *self = context;
    size_t width = self->x->width;
    blur_row(&self->gains, 0, y, scratch, scratch + width);
    memset(row, 0, width * sizeof *row);
    for (int c = 0; c < self->x->channels; c++) {
        const float *gradient = raster_row(self->x, c, y), *blocks = raster_row(self->pilot, c, y);
        for (size_t i = 0; i < width; i++)
            row[i] += (gradient[i] - blocks[i]) * (gradient[i] - blocks[i]);
    }
    float variance = self->variance;
    for (size_t i = 0; i < width; i++)
        row[i] /= variance * scratch[i];
}

/* Returns 1 where the disagreement is well under `limit`, and 0 where it is well over. */
INLINE float agreement(float disagreement, float limit)
{
    return limit * limit / (limit * limit + disagreement * disagreement);
}

/* With d = (the blocks' result) - x, gives a row of d (b - x) less the kept noise, and a row of d d. Both are
 * summed over this plane and its two neighbours. */
static void fill_fits(void *context, size_t y, float *restrict rows,
                      float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct denoising *self = context;
    size_t width = self->x->width, height = self->x->height / self->planes;
    memset(rows, 0, 2 * width * sizeof *rows);
    for (size_t row = y < height ? y : y - height; row <= y + height && row < self->x->height; row += height)
        for (int c = 0; c < self->x->channels; c++) {
            const float *x = raster_row(self->x, c, row), *b = raster_row(self->b, c, row),
                        *blocks = raster_row(self->pilot, c, row);
            for (size_t i = 0; i < width; i++) {
                rows[i] += (blocks[i] - x[i] - KEPT_NOISE * (b[i] - x[i])) * (b[i] - x[i]);
                rows[width + i] += (blocks[i] - x[i]) * (blocks[i] - x[i]);
            }
        }
}

/* Draws `to` towards `from` where the blocks add nothing to the gradient model that the data bear out. */
static void mix_by_fit(const struct denoising *self, struct raster *to, const struct raster *from, size_t y,
                       float *scratch)
{
    size_t width = to->width;
    float *shares = scratch, *squares = shares + width;
    blur_row(&self->fits, 0, y, shares, squares + width);
    blur_row(&self->fits, 1, y, squares, squares + width);
    for (size_t i = 0; i < width; i++)
        shares[i] = CLAMP((FULL_FIT - shares[i] / (squares[i] + 1e-30F)) / (FULL_FIT - LEAST_FIT), 0, 1);
    for (int c = 0; c < to->channels; c++) {
        const float *source = raster_row(from, c, y);
        float *restrict row = raster_row(to, c, y);
        for (size_t i = 0; i < width; i++)
            row[i] += shares[i] * (source[i] - row[i]);
    }
}

static void mix_result(void *context, size_t y, void *scratch)
{
    const struct denoising *self = context;
    mix_by_fit(self, self->x, self->pilot, y, scratch);
}

static void mix_pilot(void *context, size_t y, void *scratch)
{
    const struct denoising *self = context;
    size_t width = self->x->width;
    float *shares = scratch, *own = shares + width, *rest = own + width;
    blur_row(&self->disagreement, 0, y, shares, rest);
    fill_disagreement(context, y, own, rest);
    for (size_t i = 0; i < width; i++)
        shares[i] =
            (agreement(shares[i], TEXTURED) + agreement(shares[i], FLAT)) / 2 * agreement(own[i], SPECK);
    for (int c = 0; c < self->x->channels; c++) {
        const float *gradient = raster_row(self->x, c, y);
        float *restrict pilot = raster_row(self->pilot, c, y);
        for (size_t i = 0; i < width; i++)
            pilot[i] += shares[i] * (gradient[i] - pilot[i]);
    }
    if (self->planes > 1)
        mix_by_fit(self, self->pilot, self->x, y, scratch);
}

static size_t scratch_bytes_for(size_t width)
{
    return (3 * width + blur_scratch(width)) * sizeof(float);
}

static ths_status mix_in_model(struct denoising *self, struct job *job)
{
    size_t width = self->x->width, height = self->x->height;
    TRY(blur_make(
        &self->disagreement,
        (struct blur_source){width, height, 1, fill_disagreement, self, width + blur_scratch(width)},
        AGREEMENT_WIDTH, job));
    if (self->planes > 1)
        TRY(blur_make(&self->fits, (struct blur_source){width, height, 2, fill_fits, self, 0}, FIT_WIDTH,
                      job));
    return rows_run(job, height, scratch_bytes_for(width), mix_pilot, self);
}

static ths_status make_gains(struct denoising *self, struct job *job)
{
    struct blur_source source = {self->x->width, self->x->height, 1, fill_gains, self, 0};
    return blur_make(&self->gains, source, BRIGHTNESS_WIDTH, job);
}

static ths_status run_steps(struct denoising *self, struct job *job)
{
    struct raster *x = self->x;
    struct stage stage = job->stage;
    struct block_pass pass = {self->noise, &self->gains.reduced, self->b, .result = self->pilot};
    job->stage = stage_part(stage, 0, 0.4);
    TRY(raster_shape_like(self->pilot, x, job->error));
    TRY(make_gains(self, job));
    TRY(turn_both(self, true, job));
    TRY(runs_filter(pass, self->planes, job));

    TRY(mix_in_model(self, job));

    job->stage = stage_part(stage, 0.4, 1);
    pass.pilot = self->pilot;
    pass.result = x;
    TRY(runs_filter(pass, self->planes, job));

    if (self->planes > 1)
        TRY(rows_run(job, x->height, scratch_bytes_for(x->width), mix_result, self));
    else if (self->noise->grain > 0 || self->noise->colour_grain > 0)
        TRY(coarse_filter(x, self->noise, &self->gains.reduced, self->pilot, job));
    return turn_both(self, false, job);
}

/* A picture's pilot lies in the memory that the solver has left. */
double denoise_bytes(double bytes, size_t planes, int threads)
{
    return (double)blocks_bytes(threads) + (planes > 1 ? bytes + runs_bytes(bytes / (double)planes) : 0);
}

/* Keeps x at or above min(0, least of b). The blocks ring beside a very bright spot, and data that were never
 * negative, such as a power, must not become so. */
static void keep_above_least(struct raster *x, const struct raster *b)
{
    size_t count = raster_pitch(x);
    for (int c = 0; c < x->channels; c++) {
        float *restrict result = raster_row(x, c, 0), least = 0;
        const float *input = raster_row(b, c, 0);
        uint32_t negatives = 0;
        for (size_t i = 0; i < count; i++)
            negatives |= result[i] < 0;
        for (size_t i = 0; negatives && i < count; i++)
            least = MIN(least, input[i]);
        for (size_t i = 0; negatives && i < count; i++)
            result[i] = MAX(result[i], least);
    }
}

ths_status denoise(struct raster *x, struct raster *b, size_t planes, const ths_image_noise *noise,
                   struct raster *spare, struct job *job)
{
    double variance = x->channels * noise_sample_variance(noise, x->channels);
    struct denoising self = {x, b, spare, planes, noise, .variance = (float)fmax(variance, 1e-30)};
    ths_status status = run_steps(&self, job);
    if (status == THS_OK)
        keep_above_least(x, b);
    blur_free(&self.gains);
    blur_free(&self.fits);
    blur_free(&self.disagreement);
    return status;
}

static ths_status run_first_pass(struct denoising *self, struct job *job)
{
    struct raster *b = self->b;
    TRY(make_gains(self, job));
    TRY(turn_colours(b, true, job));
    TRY(blocks_filter((struct block_pass){self->noise, &self->gains.reduced, b, .result = self->pilot}, job));
    TRY(turn_colours(b, false, job));
    return turn_colours(self->pilot, false, job);
}

ths_status denoise_quickly(struct raster *x, struct raster *b, const ths_image_noise *noise, struct job *job)
{
    struct denoising self = {.x = b, .b = b, .pilot = x, .noise = noise};
    TRY(raster_shape_like(x, b, job->error));
    ths_status status = run_first_pass(&self, job);
    if (status == THS_OK)
        keep_above_least(x, b);
    blur_free(&self.gains);
    return status;
}
