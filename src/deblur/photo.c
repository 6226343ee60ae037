#include "deblur/photo.h"

#include "deblur/burnt.h"
#include "noise/denoise.h"
#include "noise/jpeg.h"
#include "noise/measure.h"
#include "noise/runs.h"
#include "photo/alternation.h"

#include <math.h>

/* The constants were chosen on blurred Kodak photos, and on the 16 shakes of Levin et al. (2009). Deviations
 * are on the scale from 0 to 1. Eight rounds gain only 0.1 dB over six. */
enum { ROUNDS = 6 };

/* The noise is taken at this frequency, where 1 is the finest. Lower down, texture passes for noise. */
#define NOISE_FREQUENCY 0.75

/* The first round removes noise of the deviation FIRST_NOISE, and the last LAST_FACTOR times the photo's
 * own. */
#define FIRST_NOISE 0.12
#define LAST_FACTOR 1.2

/* The stiffness of a step on the data is this times (the photo's noise / the round's)^2. */
#define STIFFNESS 0.25

/* Before the rounds, extra steps of this stiffness find the light that came in from outside the frame. One
 * step is taken for each share PADDING_A_STEP of the grid that is padding, up to MOST_OUTSIDE_STEPS. */
#define OUTSIDE_STIFFNESS 0.05
#define PADDING_A_STEP 0.04
#define MOST_OUTSIDE_STEPS 8

/* The errors of a given blur, and of a found one, add noise of these deviations. */
#define ERROR_OF_GIVEN 0.002
#define ERROR_OF_FOUND 0.007

/* A JPEG's damage counts with this share of the deviation that the denoiser gives it. */
#define JPEG_SHARE 0.7

struct restoring {
    struct blurred *blurred;
    double noise;
    struct raster spare, burnt;
};

ths_status photo_noise(const ths_image *in, const struct options *options, double *deviation,
                       ths_error *error)
{
    ths_image_noise noise, of_jpeg = jpeg_noise(options->quantisation, in);
    TRY(noise_measure(in, options->mask, FOR_NOISE, &noise, &(double){0}, error));
    double variance = fmax(noise_variance(&noise, PART_BRIGHTNESS, NOISE_FREQUENCY),
                           square(JPEG_SHARE * of_jpeg.deviation));
    double of_blur = square(options->psf ? ERROR_OF_GIVEN : ERROR_OF_FOUND) * (in->channels == 3 ? 3 : 1);
    *deviation = sqrt((options->sigma > 0 ? square(options->sigma) : variance) + of_blur) / options->deblur;
    return THS_OK;
}

static double noise_in_round(const struct restoring *self, int round)
{
    double last = LAST_FACTOR * self->noise, first = fmax(FIRST_NOISE, last);
    return first * pow(last / first, round / (ROUNDS - 1.0));
}

static int outside_steps(const struct blurred *blurred)
{
    double padding = 1 - (double)extent_size(blurred->frame) / (double)extent_size(blurred->needed);
    return (int)fmin(padding / PADDING_A_STEP, MOST_OUTSIDE_STEPS);
}

static ths_status fit(void *context, int round, struct job *job)
{
    struct restoring *self = context;
    for (int step = 0; round == 0 && step < outside_steps(self->blurred); step++)
        TRY(blurred_fit(self->blurred, OUTSIDE_STIFFNESS, job));
    return round < ROUNDS ? blurred_fit(self->blurred,
                                        STIFFNESS * square(self->noise / noise_in_round(self, round)), job)
                          : THS_OK;
}

/* The noise is the same everywhere, so its gains are one column of ones, which borrows blurred->work. */
static ths_status smooth(void *context, int round, struct job *job)
{
    struct restoring *self = context;
    struct raster *estimate = &self->blurred->estimate,
                  gains = {1, estimate->height, 1, self->blurred->work.data, 0};
    float deviation = (float)noise_in_round(self, round);
    ths_image_noise noise = {.deviation = deviation, .colour_deviation = deviation};
    struct stage stage = job->stage;
    for (size_t y = 0; y < gains.height; y++)
        gains.data[y] = 1;
    job->stage = stage_part(stage, 0, 0);
    TRY(turn_colours(estimate, true, job));
    job->stage = stage;
    TRY(runs_filter((struct block_pass){&noise, &gains, estimate, .result = &self->spare},
                    self->blurred->fourier.grid.depth, job));
    raster_swap(estimate, &self->spare);
    job->stage = stage_part(stage, 1, 1);
    return turn_colours(estimate, false, job);
}

static ths_status restore(struct restoring *self, const struct psf *psf, struct job *job)
{
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0);
    TRY(burnt_leave_out(self->blurred, psf, &self->burnt, job));
    TRY(raster_shape_like(&self->spare, &self->blurred->estimate, job->error));
    job->stage = stage;
    TRY(alternate((struct alternation){ROUNDS, fit, smooth, self}, job));
    return burnt_put_back(self->blurred, &self->burnt, job);
}

ths_status photo_restore(struct blurred *blurred, const struct psf *psf, double noise, struct job *job)
{
    struct restoring self = {blurred, .noise = noise};
    ths_status status = restore(&self, psf, job);
    raster_free(&self.spare);
    raster_free(&self.burnt);
    return status;
}
