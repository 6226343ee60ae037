/* The blocks of a picture gain a third axis: a run of planes is taken through the cosine transform, and each
 * of its frequencies is then filtered as a picture. The result is mixed with the gradient model's by local
 * least squares, so that each counts where it explains the data. */
#include "volume/denoise.h"

#include "base/util.h"
#include "photo/blocks.h"
#include "photo/denoise.h"
#include "raster/blur.h"

#include <math.h>
#include <string.h>

/* Planes in a block, and from one block to the next. */
enum { RUN = 4, RUN_STEP = 2 };

/* In pixels: over which the brightness is taken for the noise's gain, and the mix is fitted. */
#define BRIGHTNESS_WIDTH 4
#define MIX_WIDTH 16

/* The first pass keeps about this share of the noise, which would seem to explain the data. */
#define KEPT_NOISE 0.065F

/* The blocks' share in the mix rises from 0 to 1 between these least-squares factors. */
#define LEAST_FIT 0.1F
#define FULL_FIT 0.4F

/* More of the coefficients hold nothing but noise than in a picture, so each pass takes the noise for this
 * much larger. */
#define FIRST_NOISE_FACTOR 1.3F
#define SECOND_NOISE_FACTOR 1.15F

struct denoising {
    struct raster *x, *b, estimate, next;
    struct raster shares; /* of the blocks in the mix */
    size_t depth, height;
    const ths_image_noise *noise;
    struct raster data, pilot, result; /* one plane each */
    struct blur gains, fits;
    size_t z; /* the plane that is being blurred */
};

static size_t run_length(const struct denoising *self)
{
    return MIN(self->depth, RUN);
}

static size_t run_count(const struct denoising *self)
{
    return divide_up(self->depth - run_length(self), RUN_STEP) + 1;
}

/* The last run ends with the volume, and so may overlap the one before it more. */
static size_t run_start(const struct denoising *self, size_t run)
{
    return MIN(run * RUN_STEP, self->depth - run_length(self));
}

static size_t runs_through(const struct denoising *self, size_t z)
{
    size_t count = 0;
    for (size_t run = (MAX(z, RUN) - RUN) / RUN_STEP; run < run_count(self) && run_start(self, run) <= z;
         run++)
        count += z < run_start(self, run) + run_length(self);
    return count;
}

/* Between a run of the whole's planes and one of its frequencies, which is a plane. */
struct transform {
    const struct denoising *self;
    struct raster *whole, *plane;
    size_t first;
    float cosines[RUN], shares[RUN]; /* the second are for the way back, which averages the runs */
};

static struct transform transform_of(const struct denoising *self, struct raster *whole, struct raster *plane,
                                     size_t first, size_t frequency)
{
    struct transform transform = {self, whole, plane, .first = first};
    for (size_t i = 0; i < run_length(self); i++) {
        transform.cosines[i] = (float)block_cosine((int)frequency, (int)i, (int)run_length(self));
        transform.shares[i] = transform.cosines[i] / (float)runs_through(self, first + i);
    }
    return transform;
}

static float *row_of_run(const struct transform *transform, int channel, size_t i, size_t y)
{
    return raster_row(transform->whole, channel, (transform->first + i) * transform->self->height + y);
}

static void transform_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct transform *transform = context;
    size_t width = transform->plane->width;
    for (int c = 0; c < transform->plane->channels; c++) {
        float *restrict sums = memset(raster_row(transform->plane, c, y), 0, width * sizeof(float));
        for (size_t i = 0; i < run_length(transform->self); i++) {
            const float *row = row_of_run(transform, c, i, y), cosine = transform->cosines[i];
            for (size_t x = 0; x < width; x++)
                sums[x] += cosine * row[x];
        }
    }
}

static void add_row_back(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct transform *transform = context;
    size_t width = transform->plane->width;
    for (int c = 0; c < transform->plane->channels; c++)
        for (size_t i = 0; i < run_length(transform->self); i++) {
            float *restrict sums = row_of_run(transform, c, i, y), share = transform->shares[i];
            const float *row = raster_row(transform->plane, c, y);
            for (size_t x = 0; x < width; x++)
                sums[x] += share * row[x];
        }
}

static void fill_gains(void *context, size_t y, float *row, float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct denoising *self = context;
    const struct raster *x = self->x;
    size_t place = self->z * self->height + y;
    if (x->channels != 3)
        raster_get_brightness(x, place, row);
    for (size_t i = 0; i < x->width; i++)
        row[i] = noise_gain(self->noise, x->channels == 3 ? raster_row(x, 0, place)[i] / sqrtf(3) : row[i]);
}

static ths_status filter_run(struct denoising *self, size_t first, bool has_pilot, struct job *job)
{
    self->z = first + run_length(self) / 2;
    TRY(blur_make(&self->gains, (struct blur_source){self->x->width, self->height, 1, fill_gains, self, 0},
                  BRIGHTNESS_WIDTH, job));
    ths_image_noise noise = *self->noise;
    noise.deviation *= has_pilot ? SECOND_NOISE_FACTOR : FIRST_NOISE_FACTOR;
    noise.colour_deviation *= has_pilot ? SECOND_NOISE_FACTOR : FIRST_NOISE_FACTOR;
    for (size_t frequency = 0; frequency < run_length(self); frequency++) {
        struct transform data = transform_of(self, self->b, &self->data, first, frequency),
                         pilot = transform_of(self, &self->estimate, &self->pilot, first, frequency),
                         result = transform_of(self, &self->next, &self->result, first, frequency);
        TRY(rows_run(job, self->height, 0, transform_row, &data));
        if (has_pilot)
            TRY(rows_run(job, self->height, 0, transform_row, &pilot));
        TRY(blocks_filter((struct block_pass){&noise, &self->gains.reduced, &self->data,
                                              has_pilot ? &self->pilot : NULL, &self->result, frequency > 0},
                          job));
        TRY(rows_run(job, self->height, 0, add_row_back, &result));
    }
    return THS_OK;
}

/* Gives d (b - x) without the noise's part, and d d, where d leads from x to the blocks' result. The planes
 * on either side count too.
 */
static void fill_fits(void *context, size_t y, float *restrict rows,
                      float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct denoising *self = context;
    size_t width = self->x->width;
    memset(rows, 0, 2 * width * sizeof *rows);
    for (size_t z = MAX(self->z, 1) - 1; z < MIN(self->z + 2, self->depth); z++)
        for (int c = 0; c < self->x->channels; c++) {
            size_t place = z * self->height + y;
            const float *x = raster_row(self->x, c, place), *b = raster_row(self->b, c, place),
                        *blocks = raster_row(&self->next, c, place);
            for (size_t i = 0; i < width; i++) {
                rows[i] += (blocks[i] - x[i] - KEPT_NOISE * (b[i] - x[i])) * (b[i] - x[i]);
                rows[width + i] += (blocks[i] - x[i]) * (blocks[i] - x[i]);
            }
        }
}

static void share_row(void *context, size_t y, void *scratch)
{
    const struct denoising *self = context;
    size_t width = self->x->width;
    float *shares = raster_row(&self->shares, 0, self->z * self->height + y), *squares = scratch;
    blur_row(&self->fits, 0, y, shares, squares + width);
    blur_row(&self->fits, 1, y, squares, squares + width);
    for (size_t i = 0; i < width; i++)
        shares[i] = CLAMP((shares[i] / (squares[i] + 1e-30F) - LEAST_FIT) / (FULL_FIT - LEAST_FIT), 0, 1);
}

/* From the first pass only. The second follows the model so closely that it differs by little but the noise
 * it keeps. */
static ths_status find_shares(struct denoising *self, struct job *job)
{
    size_t width = self->x->width;
    for (self->z = 0; self->z < self->depth; self->z++) {
        TRY(blur_make(&self->fits, (struct blur_source){width, self->height, 2, fill_fits, self, 0},
                      MIX_WIDTH, job));
        TRY(rows_run(job, self->height, (width + blur_scratch(width)) * sizeof(float), share_row, self));
    }
    return THS_OK;
}

static void mix_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct denoising *self = context;
    const float *shares = raster_row(&self->shares, 0, row);
    for (int c = 0; c < self->x->channels; c++) {
        const float *x = raster_row(self->x, c, row), *blocks = raster_row(&self->next, c, row);
        float *restrict mixed = raster_row(&self->estimate, c, row);
        for (size_t i = 0, width = self->x->width; i < width; i++)
            mixed[i] = x[i] + shares[i] * (blocks[i] - x[i]);
    }
}

/* Leaves a new estimate, which is the next pass's pilot. */
static ths_status run_pass(struct denoising *self, bool has_pilot, struct stage stage, struct job *job)
{
    memset(self->next.data, 0,
           self->next.width * self->next.height * (size_t)self->next.channels * sizeof(float));
    for (size_t run = 0; run < run_count(self); run++) {
        double done = (double)run / (double)run_count(self);
        job->stage = stage_part(stage, done, done);
        TRY(filter_run(self, run_start(self, run), has_pilot, job));
    }
    if (!has_pilot)
        TRY(find_shares(self, job));
    return rows_run(job, self->x->height, 0, mix_row, self);
}

static ths_status run_steps(struct denoising *self, struct job *job)
{
    struct raster *x = self->x, *planes[] = {&self->data, &self->pilot, &self->result};
    struct stage stage = job->stage;
    TRY(raster_shape_like(&self->estimate, x, job->error));
    TRY(raster_shape_like(&self->next, x, job->error));
    TRY(raster_shape(&self->shares, x->width, x->height, 1, job->error));
    for (size_t i = 0; i < COUNT(planes); i++)
        TRY(raster_shape(planes[i], x->width, self->height, x->channels, job->error));
    job->stage = stage_part(stage, 0, 0);
    TRY(denoise_turn_colours(x, true, job));
    TRY(denoise_turn_colours(self->b, true, job));
    TRY(run_pass(self, false, stage_part(stage, 0, 0.4), job));
    TRY(run_pass(self, true, stage_part(stage, 0.4, 1), job));
    raster_swap(x, &self->estimate);
    TRY(denoise_turn_colours(x, false, job));
    return denoise_turn_colours(self->b, false, job);
}

ths_status volume_denoise(struct raster *x, struct raster *b, size_t depth, const ths_image_noise *noise,
                          struct job *job)
{
    struct denoising self = {x, b, .depth = depth, .height = x->height / depth, .noise = noise};
    ths_status status = run_steps(&self, job);
    struct raster *own[] = {&self.estimate, &self.next, &self.shares, &self.data, &self.pilot, &self.result};
    for (size_t i = 0; i < COUNT(own); i++)
        raster_free(own[i]);
    blur_free(&self.gains);
    blur_free(&self.fits);
    return status;
}
