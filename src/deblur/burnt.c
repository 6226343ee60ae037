#include "deblur/burnt.h"

#include "raster/blur.h"

#include <math.h>
#include <stdatomic.h>

/* A streak's pixel has at least this share of white. The constants were set by judgement: leaving out more
 * prevents ringing, but keeps more of the blur. */
#define NEARLY_WHITE 0.9F

/* The marks on a streak's sides are blurred by WIDTH_SHARE of the blur's longer side. The picture stays
 * wholly as it was where the blurred marks pass 1 / SPREAD of a straight side's peak. */
#define WIDTH_SHARE 0.15
#define SPREAD 12

struct streaks {
    struct blurred *blurred;
    struct raster *shares;
    float steepest[2]; /* The blur turns a black-to-white edge into steps of at most these, along x and y. */
    float gain;
    atomic_bool exist;
    struct blur surroundings;
};

static void find_steepest(const struct psf *psf, float steepest[2])
{
    size_t sides[2] = {psf->size.width, psf->size.height}, strides[2] = {1, psf->size.width};
    for (int axis = 0; axis < 2; axis++)
        for (size_t line = 0; line < sides[axis]; line++) {
            float sum = 0;
            for (size_t i = 0; i < sides[1 - axis]; i++)
                sum += psf->values[line * strides[axis] + i * strides[1 - axis]];
            steepest[axis] = fmaxf(steepest[axis], sum);
        }
}

static bool is_side(float own, float neighbour, float white, float steepest)
{
    return MAX(own, neighbour) >= NEARLY_WHITE * white && fabsf(own - neighbour) > steepest;
}

static void mark_sides(void *context, size_t y, void *scratch)
{
    struct streaks *self = context;
    const struct raster *b = &self->blurred->b;
    float *row = scratch, *below = row + b->width, *marks = raster_row(self->shares, 0, y),
          white = self->blurred->white;
    raster_get_brightness(b, y, row);
    raster_get_brightness(b, MIN(y + 1, b->height - 1), below);
    bool has_any = false;
    for (size_t x = 0; x < b->width; x++) {
        bool is_marked = is_side(row[x], row[MIN(x + 1, b->width - 1)], white, self->steepest[0]) ||
                         is_side(row[x], below[x], white, self->steepest[1]);
        marks[x] = is_marked;
        has_any |= is_marked;
    }
    if (has_any)
        self->exist = true;
}

static void take_weights(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct streaks *self = context;
    float *shares = raster_row(self->shares, 0, y), *weights = raster_row(&self->blurred->weights, 0, y);
    for (size_t x = 0; x < self->shares->width; x++) {
        shares[x] = MIN(shares[x] * self->gain, 1);
        weights[x] = shares[x] < 1 ? weights[x] : 0;
    }
}

/* Gives a row of the weights, and then a row of each channel times the weights. */
static void fill_weighted(void *context, size_t y, float *rows,
                          float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct blurred *blurred = context;
    const float *weights = raster_row(&blurred->weights, 0, y);
    for (int c = 0; c <= blurred->b.channels; c++)
        for (size_t x = 0; x < blurred->b.width; x++)
            *rows++ = weights[x] * (c ? raster_row(&blurred->b, c - 1, y)[x] : 1);
}

/* Where nothing around is known, the estimate stays. */
static void start_from_surroundings(void *context, size_t y, void *scratch)
{
    const float faint = 1e-3F;
    const struct streaks *self = context;
    const struct blurred *blurred = self->blurred;
    size_t width = blurred->b.width;
    float *weights = scratch, *sums = weights + width;
    blur_row(&self->surroundings, 0, y, weights, sums + width);
    for (int c = 0; c < blurred->b.channels; c++) {
        float *estimate = blurred_row(blurred, &blurred->estimate, c, y);
        blur_row(&self->surroundings, c + 1, y, sums, sums + width);
        for (size_t x = 0; x < width; x++)
            if (raster_row(self->shares, 0, y)[x] == 1)
                estimate[x] = (sums[x] + faint * estimate[x]) / (weights[x] + faint);
    }
}

static ths_status leave_out(struct streaks *self, double width, struct job *job)
{
    struct blurred *blurred = self->blurred;
    const struct raster *b = &blurred->b;
    if (!blurred->weights.data) {
        TRY(raster_shape_like(&blurred->weights, self->shares, job->error));
        for (size_t i = 0; i < raster_pitch(b); i++)
            blurred->weights.data[i] = 1;
    }
    self->gain = (float)(SPREAD * sqrt(2 * PI) * width);
    TRY(blur_in_place(self->shares, width, job));
    TRY(rows_run(job, b->height, 0, take_weights, self));
    TRY(blur_make(&self->surroundings,
                  (struct blur_source){b->width, b->height, b->channels + 1, fill_weighted, blurred, 0},
                  2 * width, job));
    return rows_run(job, b->height, (2 * b->width + blur_scratch(b->width)) * sizeof(float),
                    start_from_surroundings, self);
}

ths_status burnt_leave_out(struct blurred *blurred, const struct psf *psf, struct raster *shares,
                           struct job *job)
{
    struct streaks self = {blurred, .shares = shares};
    if (isinf(blurred->white) || blurred->frame.depth > 1)
        return THS_OK;
    find_steepest(psf, self.steepest);
    TRY(raster_shape(shares, blurred->b.width, blurred->b.height, 1, job->error));
    TRY(rows_run(job, shares->height, 2 * shares->width * sizeof(float), mark_sides, &self));
    if (!self.exist) {
        raster_free(shares);
        return THS_OK;
    }
    ths_status status =
        leave_out(&self, fmax(1, WIDTH_SHARE * (double)MAX(psf->size.width, psf->size.height)), job);
    blur_free(&self.surroundings);
    return status;
}

static void put_back_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct streaks *self = context;
    const float *shares = raster_row(self->shares, 0, y);
    for (int c = 0; c < self->blurred->b.channels; c++) {
        const float *b = raster_row(&self->blurred->b, c, y);
        float *estimate = blurred_row(self->blurred, &self->blurred->estimate, c, y);
        for (size_t x = 0; x < self->shares->width; x++)
            estimate[x] += shares[x] * (b[x] - estimate[x]);
    }
}

ths_status burnt_put_back(struct blurred *blurred, const struct raster *shares, struct job *job)
{
    struct streaks self = {blurred, .shares = (struct raster *)shares};
    return shares->data ? rows_run(job, shares->height, 0, put_back_row, &self) : THS_OK;
}
