/* For each width s of a ladder,
 *
 *   d = blur(x, s) - x;   t = clamp(S(d . (b - x)) / S(d . d), 0, 1);   x += t d
 *
 * where S is a somewhat wider blur. t is the local least-squares share of further blur, so it is 0 at a sharp
 * edge. */
#include "photo/soft.h"

#include "base/util.h"
#include "raster/blur.h"
#include "raster/kernels.h"

#include <math.h>
#include <string.h>

/* The ladder's widths start at FIRST_WIDTH pixels and grow by the factor WIDTH_RATIO. The last is REACHES
 * smoothing radii, within the limits in pixels, since the model's steps lie about that far apart. All were
 * set by judgement: a finer ladder follows an edge's width more closely, and takes longer. */
#define FIRST_WIDTH 0.7
#define WIDTH_RATIO 1.7
#define LEAST_LAST_WIDTH 8
#define REACHES 2
#define MOST_LAST_WIDTH 64

#define WINDOW 1.4       /* S is this many times as wide as s. */
#define LEAST_WINDOW 1.9 /* S is at least this many pixels wide. */

/* A d . d under this value is only rounding. */
#define NOTHING 1e-12F

struct softening {
    struct raster *x;
    const struct raster *b;
    struct blur blurred, next; /* These are x blurred by this rung's width, and by the next rung's. */
    struct blur fit;           /* The two channels are S(d . (b - x)) and S(d . d). */
    const struct raster_kernels *kernels;
};

static size_t scratch_floats(const struct softening *self)
{
    return self->x->width + blur_scratch(self->x->width);
}

static void fill_products(void *context, size_t y, float *rows, float *scratch)
{
    const struct softening *self = context;
    size_t width = self->x->width;
    memset(rows, 0, 2 * width * sizeof *rows);
    for (int c = 0; c < self->x->channels; c++) {
        blur_row(&self->blurred, c, y, scratch, scratch + width);
        self->kernels->add_products(rows, rows + width, scratch, raster_row(self->x, c, y),
                                    raster_row(self->b, c, y), width);
    }
}

/* Moves row y of x, and gives a copy of the row. The next blur is thus made in the same pass through the
 * memory. */
static void fill_moved(void *context, size_t y, float *rows, float *scratch)
{
    const struct softening *self = context;
    size_t width = self->x->width;
    float *shares = scratch, *rest = scratch + width;
    blur_row(&self->fit, 0, y, shares, rest);
    blur_row(&self->fit, 1, y, rows, rest);
    self->kernels->divide(shares, rows, NOTHING, width);
    for (int c = 0; c < self->x->channels; c++, rows += width) {
        blur_row(&self->blurred, c, y, rows, rest);
        self->kernels->mix(raster_row(self->x, c, y), rows, shares, width);
    }
}

static ths_status climb_rung(struct softening *self, double width, struct job *job)
{
    struct raster *x = self->x;
    struct blur_source products = {x->width, x->height, 2, fill_products, self, scratch_floats(self)};
    struct blur_source moved = {x->width, x->height, x->channels, fill_moved, self, scratch_floats(self)};
    TRY(blur_make(&self->fit, products, fmax(WINDOW * width, LEAST_WINDOW), job));
    TRY(blur_make(&self->next, moved, WIDTH_RATIO * width, job));
    struct blur done = self->blurred;
    self->blurred = self->next;
    self->next = done;
    return THS_OK;
}

ths_status soften(struct raster *x, const struct raster *b, double reach, struct raster spares[2],
                  struct job *job)
{
    struct softening self = {x, b, .blurred.reduced = spares[0], .next.reduced = spares[1],
                             .kernels = raster_kernels_for(cpu_simd())};
    struct stage stage = job->stage;
    double last = CLAMP(REACHES * reach, LEAST_LAST_WIDTH, MOST_LAST_WIDTH);
    int rungs = 1 + (int)ceil(log(last / FIRST_WIDTH) / log(WIDTH_RATIO));
    job->stage = stage_part(stage, 0, 0);
    ths_status status = blur_make(&self.blurred, blur_source_of(x), FIRST_WIDTH, job);
    for (int rung = 0; status == THS_OK && rung < rungs; rung++) {
        job->stage = stage_part(stage, rung / (double)rungs, (rung + 1.0) / rungs);
        status = climb_rung(&self, FIRST_WIDTH * pow(WIDTH_RATIO, rung), job);
    }
    spares[0] = self.blurred.reduced;
    spares[1] = self.next.reduced;
    blur_free(&self.fit);
    return status;
}
