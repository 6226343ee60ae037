#include "deblur/level.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

/* The constants were chosen on the shakes of Levin et al. (2009). Gradients are per pixel, from 0 to 1.
 *
 * The cartoon keeps gradients over mu, which falls from FIRST_MU to LAST_MU by the factor MU_FALL a step. */
#define FIRST_MU 0.7
#define LAST_MU 0.02
#define MU_FALL 1.4142

/* Only the cartoon's gradients of at least this size are used to fit the blur. */
#define STRONG 0.03

/* The blur k is fitted in CG_STEPS steps of conjugate gradients. RIDGE weighs |k|^2, and SMOOTHNESS / |k|^2
 * weighs k's squared curvature. */
#define RIDGE 2
#define SMOOTHNESS 0.02

enum { CG_STEPS = 25 };

enum { ALONG_X, ALONG_Y };

struct cartoon_step {
    const struct shake_level *level;
    float mu, weight;
};

/* Gives the differences along an axis where the gradient is at least `least`, and 0 elsewhere and in the
 * padding. */
static void differentiate(const struct fourier_patch *patch, const float *samples, int axis, float least,
                          float *restrict slopes)
{
    size_t pitch = patch->fourier.grid.width;
    memset(slopes, 0, extent_size(patch->fourier.grid) * sizeof *slopes);
    for (size_t y = 0; y + 1 < patch->frame.height; y++)
        for (size_t i = y * pitch; i < y * pitch + patch->frame.width - 1; i++) {
            float across = samples[i + 1] - samples[i], down = samples[i + pitch] - samples[i],
                  own = axis == ALONG_X ? across : down;
            slopes[i] = across * across + down * down >= least * least ? own : 0;
        }
}

static ths_status shrink(const struct raster *grey, double scale, struct raster *small, ths_error *error)
{
    TRY(raster_shape(small, (size_t)ceil((double)grey->width * scale),
                     (size_t)ceil((double)grey->height * scale), 1, error));
    ths_image from = {grey->data, THS_TYPE_F32, grey->width, grey->height, .channels = 1},
              to = {small->data, THS_TYPE_F32, small->width, small->height, .channels = 1};
    return ths_image_shrink(&from, &to, &(ths_control){.threads = 1}, error);
}

static ths_status make_room(struct shake_level *self, size_t side, struct job *job)
{
    struct grid_extent size = {side, side, 1}, lags = {2 * side - 1, 2 * side - 1, 1};
    TRY(patch_init(&self->lags, &(struct raster){1, 1, 1, &(float){0}, 0}, lags.width, job));
    TRY(psf_blank(&self->window, lags, NULL, job->error));
    TRY(psf_blank(&self->residual, size, NULL, job->error));
    TRY(psf_blank(&self->direction, size, NULL, job->error));
    TRY(psf_blank(&self->image, size, NULL, job->error));
    self->cartoon = patch_take(&self->patch);
    self->edges = patch_take(&self->patch);
    for (int i = 0; i < 2; i++) {
        self->slopes[i] = patch_take(&self->patch);
        self->products[i] = patch_take(&self->patch);
    }
    return self->patch.arena.failed ? FAIL_MEMORY(job->error) : THS_OK;
}

ths_status level_init(struct shake_level *self, const struct raster *grey, double scale, size_t side,
                      struct job *job)
{
    struct fourier_patch *patch = &self->patch;
    struct raster small = {0};
    ths_status status = shrink(grey, scale, &small, job->error);
    if (status == THS_OK)
        status = patch_init(patch, &small, side, job);
    raster_free(&small);
    TRY(status);
    TRY(make_room(self, side, job));
    for (int axis = ALONG_X; axis <= ALONG_Y; axis++) {
        differentiate(patch, patch->samples, axis, 0, patch->work);
        fourier_forward(&patch->fourier, patch->work, self->slopes[axis]);
    }
    return THS_OK;
}

void level_free(struct shake_level *self)
{
    patch_free(&self->patch);
    patch_free(&self->lags);
    psf_free(&self->window);
    psf_free(&self->residual);
    psf_free(&self->direction);
    psf_free(&self->image);
}

static inline float kept(float slope, float other, float mu)
{
    return slope * slope + other * other > mu * mu ? slope : 0;
}

/* Returns D^T h at x, where h is the gradient if that is above mu, and else 0. `left` and `right` are the
 * columns beside x. */
static inline float divergence_at(const float *above, const float *row, const float *below, size_t left,
                                  size_t x, size_t right, float mu)
{
    float across = row[right] - row[x], down = below[x] - row[x];
    return kept(row[x] - row[left], below[left] - row[left], mu) +
           kept(row[x] - above[x], above[right] - above[x], mu) - kept(across, down, mu) -
           kept(down, across, mu);
}

static void keep_edges(void *context, size_t y, int worker)
{
    (void)worker;
    const struct cartoon_step *step = context;
    const struct fourier_patch *patch = &step->level->patch;
    size_t width = patch->fourier.grid.width, height = patch->fourier.rows;
    const float *cartoon = step->level->cartoon, *row = cartoon + y * width, mu = step->mu;
    const float *above = cartoon + (y + height - 1) % height * width,
                *below = cartoon + (y + 1) % height * width;
    float *restrict out = patch->work + y * width;
    out[0] = divergence_at(above, row, below, width - 1, 0, 1, mu);
    for (size_t x = 1; x + 1 < width; x++)
        out[x] = divergence_at(above, row, below, x - 1, x, x + 1, mu);
    out[width - 1] = divergence_at(above, row, below, width - 2, width - 1, 0, mu);
}

/* X = (conj(K) B + weight D^T H) / (|K|^2 + weight |D|^2) */
static void solve_column(const void *context, size_t first, size_t count, struct fourier_bin *restrict column)
{
    const struct cartoon_step *step = context;
    const struct fourier_patch *patch = &step->level->patch;
    const struct fourier_bin *transfer = patch->transfer + first, *spectrum = patch->spectrum + first;
    const float *roughness = patch->roughness + first, weight = step->weight;
    for (size_t i = 0; i < count; i++) {
        struct fourier_bin data = bin_times(bin_conjugate(transfer[i]), spectrum[i]);
        struct fourier_bin sum = {data.real + weight * column[i].real,
                                  data.imaginary + weight * column[i].imaginary};
        column[i] = bin_scaled(sum, 1 / (bin_power(transfer[i]) + weight * roughness[i]));
    }
}

void level_find_cartoon(struct shake_level *self, const struct psf *psf, double price)
{
    struct fourier_patch *patch = &self->patch;
    patch_set_blur(patch, psf);
    memcpy(self->cartoon, patch->samples, extent_size(patch->fourier.grid) * sizeof(float));
    for (int fall = 0; FIRST_MU / pow(MU_FALL, fall) >= LAST_MU; fall++) {
        double mu = FIRST_MU / pow(MU_FALL, fall);
        struct cartoon_step step = {self, (float)mu, (float)(price / square(mu))};
        pool_divide(patch->fourier.job->pool, patch->fourier.rows, patch->fourier.rows / 32, keep_edges,
                    &step);
        fourier_filter(&patch->fourier, patch->work, solve_column, &step, self->cartoon);
    }
}

/* Leaves the spectra of the edges' correlation with themselves, and with the picture's gradients. */
static void correlate(struct shake_level *self)
{
    struct fourier_patch *patch = &self->patch;
    size_t count = fourier_bins(&patch->fourier);
    struct fourier_bin *restrict own = self->products[0], *restrict with_data = self->products[1];
    memset(own, 0, count * sizeof *own);
    memset(with_data, 0, count * sizeof *with_data);
    for (int axis = ALONG_X; axis <= ALONG_Y; axis++) {
        differentiate(patch, self->cartoon, axis, (float)STRONG, patch->work);
        fourier_forward(&patch->fourier, patch->work, self->edges);
        for (size_t i = 0; i < count; i++) {
            struct fourier_bin product = bin_times(bin_conjugate(self->edges[i]), self->slopes[axis][i]);
            own[i].real += bin_power(self->edges[i]);
            with_data[i] = (struct fourier_bin){with_data[i].real + product.real,
                                                with_data[i].imaginary + product.imaginary};
        }
    }
}

static void collect(struct fourier_patch *patch, const struct fourier_bin *spectrum, struct psf *window)
{
    fourier_backward(&patch->fourier, spectrum, patch->work);
    psf_collect(window, patch->fourier.grid, patch->work);
}

static void multiply_column(const void *context, size_t first, size_t count,
                            struct fourier_bin *restrict column)
{
    const struct fourier_bin *transfer = ((const struct fourier_patch *)context)->transfer + first;
    for (size_t i = 0; i < count; i++)
        column[i] = bin_scaled(column[i], transfer[i].real);
}

/* Puts the normal matrix times `vector` into the level's image. */
static void multiply(struct shake_level *self, const struct psf *vector)
{
    struct fourier_patch *lags = &self->lags;
    psf_spread(vector, lags->fourier.grid, lags->work);
    fourier_filter(&lags->fourier, lags->work, multiply_column, lags, lags->work);
    psf_collect(&self->image, lags->fourier.grid, lags->work);
}

static double dot(const struct psf *a, const struct psf *b)
{
    double sum = 0;
    for (size_t i = 0; i < extent_size(a->size); i++)
        sum += (double)a->values[i] * b->values[i];
    return sum;
}

/* to = own_factor to + factor from */
static void combine(struct psf *to, double own_factor, const struct psf *from, double factor)
{
    for (size_t i = 0; i < extent_size(to->size); i++)
        to->values[i] = (float)(own_factor * to->values[i] + factor * from->values[i]);
}

/* Adds the penalties to the normal matrix. A blur that is spread over more pixels is fainter against the
 * noise, and must be kept smoother. */
static void penalise(struct fourier_patch *lags, const struct psf *psf)
{
    double smoothness = SMOOTHNESS / dot(psf, psf), ridge = RIDGE;
    for (size_t i = 0; i < fourier_bins(&lags->fourier); i++)
        lags->transfer[i].real += (float)(ridge + smoothness * square(lags->roughness[i]));
}

void level_fit_blur(struct shake_level *self, struct psf *psf)
{
    correlate(self);
    collect(&self->patch, self->products[0], &self->window);
    collect(&self->patch, self->products[1], &self->residual);
    patch_set_blur(&self->lags, &self->window);
    penalise(&self->lags, psf);
    multiply(self, psf);
    combine(&self->residual, 1, &self->image, -1);
    double last_length = INFINITY;
    for (int step = 0; step < CG_STEPS; step++) {
        double length = dot(&self->residual, &self->residual);
        combine(&self->direction, length / last_length, &self->residual, 1);
        multiply(self, &self->direction);
        double curvature = dot(&self->direction, &self->image);
        if (!(curvature > 0))
            return;
        combine(psf, 1, &self->direction, length / curvature);
        combine(&self->residual, 1, &self->image, -length / curvature);
        last_length = length;
    }
}
