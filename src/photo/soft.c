/* For each width s of a ladder,
 *
 *   d = blur(x, s) - x;   t = clamp(S(d . (b - x)) / S(d . d), 0, 1);   x += t d
 *
 * where S is a somewhat wider blur. t is the local least-squares share of further blur, so it is 0 at a sharp
 * edge. */
#include "photo/soft.h"

#include "base/util.h"
#include "raster/blur.h"

#include <math.h>
#include <string.h>

/* In pixels. The ladder ends at a multiple of the reach, since the steps lie about that far apart. */
#define FIRST_WIDTH 0.7
#define RUNG 1.7
#define LEAST_LAST_WIDTH 8
#define REACHES 2
#define MOST_LAST_WIDTH 64

#define WINDOW 1.4
#define LEAST_WINDOW 1.9

/* A d . d under this is rounding. */
#define NOTHING 1e-12F

struct softening {
    struct raster *x;
    const struct raster *b;
    struct blur blurred, fit; /* the fit has S(d . (b - x)) and S(d . d) */
};

static void fill_products(void *context, size_t y, float *rows, float *scratch)
{
    const struct softening *self = context;
    size_t width = self->x->width;
    float *restrict gains = rows, *restrict lengths = rows + width, *blurred = scratch;
    memset(rows, 0, 2 * width * sizeof *rows);
    for (int c = 0; c < self->x->channels; c++) {
        const float *x = raster_row(self->x, c, y), *b = raster_row(self->b, c, y);
        blur_row(&self->blurred, c, y, blurred, scratch + width);
        for (size_t i = 0; i < width; i++) {
            float d = blurred[i] - x[i];
            gains[i] += d * (b[i] - x[i]);
            lengths[i] += d * d;
        }
    }
}

static void move_row(void *context, size_t y, void *scratch)
{
    const struct softening *self = context;
    size_t width = self->x->width;
    float *shares = scratch, *row = shares + width;
    blur_row(&self->fit, 0, y, shares, row + width);
    blur_row(&self->fit, 1, y, row, row + width);
    for (size_t i = 0; i < width; i++) {
        float share = shares[i] / (row[i] + NOTHING);
        share = share > 0 ? share : 0;
        shares[i] = share < 1 ? share : 1;
    }
    for (int c = 0; c < self->x->channels; c++) {
        float *restrict x = raster_row(self->x, c, y);
        blur_row(&self->blurred, c, y, row, row + width);
        for (size_t i = 0; i < width; i++)
            x[i] += shares[i] * (row[i] - x[i]);
    }
}

static ths_status climb_rung(struct softening *self, double width, struct job *job)
{
    struct raster *x = self->x;
    size_t scratch = x->width + blur_scratch(x->width);
    TRY(blur_make(&self->blurred, blur_source_of(x), width, job));
    TRY(blur_make(&self->fit, (struct blur_source){x->width, x->height, 2, fill_products, self, scratch},
                  fmax(WINDOW * width, LEAST_WINDOW), job));
    return rows_run(job, x->height, (x->width + scratch) * sizeof(float), move_row, self);
}

ths_status soften(struct raster *x, const struct raster *b, double reach, struct raster spares[2],
                  struct job *job)
{
    struct softening self = {x, b, .blurred.reduced = spares[0], .fit.reduced = spares[1]};
    struct stage stage = job->stage;
    double last = CLAMP(REACHES * reach, LEAST_LAST_WIDTH, MOST_LAST_WIDTH);
    int rungs = 1 + (int)ceil(log(last / FIRST_WIDTH) / log(RUNG));
    ths_status status = THS_OK;
    for (int rung = 0; status == THS_OK && rung < rungs; rung++) {
        job->stage = stage_part(stage, rung / (double)rungs, (rung + 1.0) / rungs);
        status = climb_rung(&self, FIRST_WIDTH * pow(RUNG, rung), job);
    }
    spares[0] = self.blurred.reduced;
    spares[1] = self.fit.reduced;
    return status;
}
