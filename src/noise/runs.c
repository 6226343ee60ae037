#include "noise/runs.h"

#include "base/util.h"

#include <string.h>

/* A block is RUN planes deep, and starts RUN_STEP planes after the last. */
enum { RUN = 4, RUN_STEP = 2 };

/* A volume has more coefficients of pure noise than a picture, so the two passes multiply the noise's
 * deviation by these factors, which were set by judgement. */
#define FIRST_NOISE_FACTOR 1.3F
#define SECOND_NOISE_FACTOR 1.15F

struct plane_runs {
    struct block_pass whole;
    size_t depth, height;
    struct raster data, pilot, result; /* Each holds one plane. */
};

static size_t run_length(const struct plane_runs *self)
{
    return MIN(self->depth, RUN);
}

static size_t run_count(const struct plane_runs *self)
{
    return divide_up(self->depth - run_length(self), RUN_STEP) + 1;
}

/* The last run ends with the volume, and so may overlap the one before it more. */
static size_t run_start(const struct plane_runs *self, size_t run)
{
    return MIN(run * RUN_STEP, self->depth - run_length(self));
}

static size_t runs_through(const struct plane_runs *self, size_t z)
{
    size_t count = 0;
    for (size_t run = (MAX(z, RUN) - RUN) / RUN_STEP; run < run_count(self) && run_start(self, run) <= z;
         run++)
        count += z < run_start(self, run) + run_length(self);
    return count;
}

/* A transform leads between a run of the whole's planes and one of the run's frequencies, which is a
 * plane. */
struct transform {
    const struct plane_runs *self;
    const struct raster *whole, *plane;
    size_t first;
    float cosines[RUN], shares[RUN]; /* The inverse uses `shares`, which also average the overlapping runs. */
};

static struct transform transform_of(const struct plane_runs *self, const struct raster *whole,
                                     const struct raster *plane, size_t first, size_t frequency)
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

static ths_status filter_run(struct plane_runs *self, size_t first, struct job *job)
{
    struct block_pass whole = self->whole;
    ths_image_noise noise = *whole.noise;
    noise.deviation *= whole.pilot ? SECOND_NOISE_FACTOR : FIRST_NOISE_FACTOR;
    noise.colour_deviation *= whole.pilot ? SECOND_NOISE_FACTOR : FIRST_NOISE_FACTOR;
    struct raster gains = *whole.gains; /* The run takes the gains of its middle plane. */
    gains.data = raster_row(&gains, 0, (first + run_length(self) / 2) * gains.height / self->depth);
    gains.height = MAX(gains.height / self->depth, 1);
    struct block_pass pass = {&noise, &gains, &self->data, whole.pilot ? &self->pilot : NULL,
                              .result = &self->result};
    for (size_t frequency = 0; frequency < run_length(self); frequency++) {
        struct transform data = transform_of(self, whole.data, &self->data, first, frequency),
                         pilot = transform_of(self, whole.pilot, &self->pilot, first, frequency),
                         result = transform_of(self, whole.result, &self->result, first, frequency);
        TRY(rows_run(job, self->height, 0, transform_row, &data));
        if (whole.pilot)
            TRY(rows_run(job, self->height, 0, transform_row, &pilot));
        pass.is_difference = frequency > 0;
        TRY(blocks_filter(pass, job));
        TRY(rows_run(job, self->height, 0, add_row_back, &result));
    }
    return THS_OK;
}

static ths_status filter_all(struct plane_runs *self, struct job *job)
{
    struct raster *result = self->whole.result, *planes[] = {&self->data, &self->pilot, &self->result};
    struct stage stage = job->stage;
    for (size_t i = 0; i < COUNT(planes); i++)
        TRY(raster_shape(planes[i], result->width, self->height, result->channels, job->error));
    memset(result->data, 0, raster_pitch(result) * (size_t)result->channels * sizeof(float));
    for (size_t run = 0; run < run_count(self); run++) {
        double done = (double)run / (double)run_count(self);
        job->stage = stage_part(stage, done, done);
        TRY(filter_run(self, run_start(self, run), job));
    }
    return THS_OK;
}

ths_status runs_filter(struct block_pass pass, size_t planes, struct job *job)
{
    if (planes == 1)
        return blocks_filter(pass, job);
    struct plane_runs self = {pass, planes, .height = pass.data->height / planes};
    ths_status status = filter_all(&self, job);
    raster_free(&self.data);
    raster_free(&self.pilot);
    raster_free(&self.result);
    return status;
}
