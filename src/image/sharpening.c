#include "image/sharpening.h"

#include "base/alloc.h"
#include "deblur/find.h"
#include "deblur/photo.h"
#include "photo/alternation.h"

#include <math.h>
#include <string.h>

/* The model's rounds tie the estimate to the last x ever more stiffly, and multiply alpha by that stiffness.
 * The stiffness ends at 1, where the model is the caller's. It starts at FIRST_ALPHA / alpha, since less
 * would flatten true edges, but at no more than MOST_FIRST_STIFFNESS. The scheme was tried on blocks under a
 * Gaussian blur, and its constants were then set by judgement. */
enum { ROUNDS = 14 };
#define FIRST_ALPHA 2
#define MOST_FIRST_STIFFNESS 0.1

/* The multiplier, as in ADMM, keeps this share of what smoothing took away. */
#define MEMORY 0.75F

/* In a photo of whole numbers, a sample from this share of white up counts as burnt. */
#define BURNT 0.98F

/* Finding a blur takes this share of the progress. */
#define SHARE_OF_FINDING 0.35

struct sharpening {
    struct passes *passes;
    struct model model;
    struct blurred blurred;
    struct raster multiplier; /* The multiplier has the frame's size. */
    ths_image x;              /* This is the estimate's frame, as the passes take it. */
};

size_t sharpening_bytes(const struct image_call *call)
{
    const ths_image *in = call->in, *psf = call->options.psf;
    struct grid_extent size = psf ? (struct grid_extent){psf->width, psf->height, psf->depth}
                                  : (struct grid_extent){LARGEST_FOUND, LARGEST_FOUND, 1};
    double x =
        call->options.deblur > 0 ? 0 : (double)in->width * (double)in->height * in->channels * sizeof(float);
    return size_from(blurred_bytes(in, MAX(call->planes.count, 1), size) + x + (psf ? 0 : find_bytes(in)));
}

static double stiffness_in(const struct sharpening *self, int round)
{
    double first = fmin(FIRST_ALPHA / self->model.alpha, MOST_FIRST_STIFFNESS),
           least = fmin(model_lambda(self->model) / MAX_LAMBDA, 1);
    return fmax(pow(first, 1 - round / (ROUNDS - 1.0)), least);
}

static float *x_row(const struct sharpening *self, size_t y)
{
    return (float *)self->x.data + y * self->x.width * (size_t)self->x.channels;
}

/* x = estimate + multiplier */
static void give_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct sharpening *self = context;
    size_t channels = (size_t)self->x.channels;
    for (int c = 0; c < self->x.channels; c++) {
        float *estimate = blurred_row(&self->blurred, &self->blurred.estimate, c, y), *x = x_row(self, y) + c;
        for (size_t i = 0; self->multiplier.data && i < self->x.width; i++)
            estimate[i] += raster_row(&self->multiplier, c, y)[i];
        for (size_t i = 0; i < self->x.width; i++)
            x[i * channels] = estimate[i];
    }
}

struct dual_update {
    const struct sharpening *sharpening;
    float memory;
};

/* The estimate holds the smoothing's input, and becomes x less the new multiplier. */
static void take_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct dual_update *taking = context;
    const struct sharpening *self = taking->sharpening;
    size_t channels = (size_t)self->x.channels;
    for (int c = 0; c < self->x.channels; c++) {
        float *estimate = blurred_row(&self->blurred, &self->blurred.estimate, c, y),
              *multiplier = raster_row(&self->multiplier, c, y);
        const float *x = x_row(self, y) + c;
        for (size_t i = 0; i < self->x.width; i++) {
            multiplier[i] = taking->memory * (estimate[i] - x[i * channels]);
            estimate[i] = x[i * channels] - multiplier[i];
        }
    }
}

static ths_status fit(void *context, int round, struct job *job)
{
    struct sharpening *self = context;
    return round < ROUNDS ? blurred_fit(&self->blurred, stiffness_in(self, round), job) : THS_OK;
}

/* Each round searches anew, since a start from the last x would keep edges where the first rounds put
 * them. */
static ths_status smooth(void *context, int round, struct job *job)
{
    struct sharpening *self = context;
    struct stage stage = job->stage;
    bool is_last = round + 1 == ROUNDS;
    job->stage = stage_part(stage, 0, 0);
    TRY(rows_run(job, self->x.height, 0, give_row, self));
    self->passes->smoother.model.alpha = self->model.alpha * stiffness_in(self, round);
    TRY(pass_run(self->passes, (struct image_pass){&self->x, &self->x,

                                                   .stage = stage}));
    job->stage = stage_part(stage, 1, 1);
    return is_last ? THS_OK : rows_run(job, self->x.height, 0, take_row, &(struct dual_update){self, MEMORY});
}

/* Returns one channel's share of the sum of w <v> over the frame, from a raster that holds w v. */
static double weighted_squares(const struct blurred *blurred, const struct raster *weighted, int channel)
{
    double sum = 0;
    for (size_t y = 0; y < blurred->b.height; y++) {
        const float *row = blurred_row(blurred, weighted, channel, y);
        for (size_t x = 0; x < blurred->b.width; x++) {
            double weight = blurred->weights.data ? raster_row(&blurred->weights, 0, y)[x] : 1;
            sum += weight > 0 ? square(row[x]) / weight : 0;
        }
    }
    return sum / blurred->b.channels;
}

/* The last pass has priced x against its own input, but the model prices k * x against b. */
static ths_status correct_energy(struct sharpening *self, struct job *job)
{
    struct blurred *blurred = &self->blurred;
    struct findings *findings = &self->passes->findings;
    double squares = 0;
    TRY(rows_run(job, self->x.height, 0, take_row, &(struct dual_update){self, 1}));
    for (size_t i = 0; i < raster_pitch(&self->multiplier) * (size_t)self->x.channels; i++)
        squares -= square(self->multiplier.data[i]) / self->x.channels;
    TRY(rows_run(job, self->x.height, 0, give_row, self));
    for (int c = 0; c < self->x.channels; c++) {
        TRY(blurred_misfit(blurred, c, job));
        squares += weighted_squares(blurred, &blurred->work, c);
    }
    findings->numbers.energy += self->model.alpha / 2 * squares;
    for (size_t step = 0; step < findings->energies.count; step++)
        ((double *)findings->energies.items)[step] += self->model.alpha / 2 * squares;
    return THS_OK;
}

static ths_status make_x(struct sharpening *self, ths_error *error)
{
    self->x.data = alloc_bulk(raster_pitch(&self->blurred.b), (size_t)self->x.channels * sizeof(float));
    return self->x.data ? THS_OK : FAIL_MEMORY(error);
}

static ths_status restore_by_model(struct sharpening *self, struct job *job)
{
    TRY(make_x(self, job->error));
    TRY(raster_shape_like(&self->multiplier, &self->blurred.b, job->error));
    memset(self->multiplier.data, 0,
           raster_pitch(&self->multiplier) * (size_t)self->x.channels * sizeof(float));
    TRY(alternate((struct alternation){ROUNDS, fit, smooth, self}, job));
    self->passes->findings.numbers.lower_bound = NAN;
    return self->passes->options->energies ? correct_energy(self, job) : THS_OK;
}

static ths_status restore_as_photo(struct sharpening *self, const ths_image *in, struct job *job)
{
    struct findings *findings = &self->passes->findings;
    double noise;
    findings->numbers = (ths_image_result){self->model.mu, self->model.alpha, NAN, NAN, .converged = true};
    TRY(photo_noise(in, self->passes->options, &noise, job->error));
    if (!psf_is_point(&findings->psf))
        TRY(photo_restore(&self->blurred, &findings->psf, noise, job));
    TRY(make_x(self, job->error));
    job->stage = stage_part(job->stage, 1, 1);
    return rows_run(job, self->x.height, 0, give_row, self);
}

static ths_status learn_blur(struct sharpening *self, struct job *job)
{
    const ths_image *given = self->passes->options->psf;
    struct psf *psf = &self->passes->findings.psf;
    struct grid_extent frame = self->blurred.frame;
    ths_image shape = {
        .width = frame.width, .height = frame.height, .depth = self->passes->smoother.planes.count};
    return given ? psf_read(psf, given, &shape, job->error) : find_blur(&self->blurred, psf, job);
}

static ths_status sharpen(struct sharpening *self, struct image_pass whole, struct job *job)
{
    const struct options *options = self->passes->options;
    struct source source = source_of(whole.in, 0, whole.in->channels, options->mask, 1);
    double found = options->psf ? 0 : SHARE_OF_FINDING;
    job->stage = stage_part(whole.stage, 0, 0);
    TRY(blurred_read(&self->blurred, &source, MAX(self->passes->smoother.planes.count, 1), job));
    if (options->deblur > 0 && !type_is_float(whole.in->type))
        self->blurred.white = BURNT;
    job->stage = stage_part(whole.stage, 0, found);
    TRY(learn_blur(self, job));
    job->stage = stage_part(whole.stage, found, found);
    TRY(blurred_start(&self->blurred, &self->passes->findings.psf, job));
    job->stage = stage_part(whole.stage, found, 1);
    TRY(options->deblur > 0 ? restore_as_photo(self, whole.in, job) : restore_by_model(self, job));
    whole.detail = 0;
    return pass_export(&self->x, whole, job);
}

ths_status sharpening_run(struct passes *passes, struct image_pass whole)
{
    struct sharpening self = {
        passes, passes->smoother.model,
        .x = {NULL, THS_TYPE_F32, whole.in->width, whole.in->height, .channels = whole.in->channels}};
    ths_status status = sharpen(&self, whole, passes->job);
    blurred_free(&self.blurred);
    raster_free(&self.multiplier);
    alloc_free(self.x.data);
    return status;
}
