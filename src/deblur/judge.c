#include "deblur/judge.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

enum { TILE = 32, TILE_PIXELS = TILE * TILE };

/* The constants belong with the limits in find.c, which says on what data they were chosen.
 *
 * A sharp photo's power is roughness^-SLOPE, behind a lens that is a Gaussian of LENS pixels. */
#define SLOPE 1.1F
#define LENS 0.3F

/* Coefficients over this roughness, a third of a cycle a pixel, tell more of the camera's processing than of
 * a blur. */
#define FINEST 3

/* The noise has at least this deviation, about twice that of rounding to 8 bits. */
#define LEAST_DEVIATION 0.002

/* The measure of sparseness counts a squared gradient under this share of its tile's mean as none. */
#define LEAST_GRADIENT 0.03

/* Sparseness is judged on this share of the tiles, which have the strongest edges. */
#define STRONG_SHARE 0.35

/* A sharp subject is seen if it covers over SUBJECT_SHARE of the tiles, and its detail has several times the
 * noise's power: a tile of noise alone scores 1 / CLEAR_OF_NOISE. The stop band is where the blur leaves
 * under STOPPED of the power. */
#define SUBJECT_SHARE 0.008
#define CLEAR_OF_NOISE 30
#define STOPPED 0.03F

/* The power is fitted in FIT_STEPS steps on about FITTED_BINS coefficients, and judged on about
 * JUDGED_BINS. */
enum { FIT_STEPS = 12, FITTED_BINS = 1 << 13, JUDGED_BINS = 1 << 16 };

static size_t first_of_tile(const struct fourier_patch *patch, size_t index)
{
    size_t columns = patch->frame.width / TILE;
    size_t left = patch->frame.width % TILE / 2, top = patch->frame.height % TILE / 2;
    return (top + index / columns * TILE) * patch->fourier.grid.width + left + index % columns * TILE;
}

static float squared_gradient(const float *pixel, size_t pitch)
{
    return (pixel[1] - *pixel) * (pixel[1] - *pixel) + (pixel[pitch] - *pixel) * (pixel[pitch] - *pixel);
}

/* Returns the mean squared gradient in a tile, which is never 0. */
static double strength_of(const struct fourier_patch *patch, const float *first)
{
    size_t pitch = patch->fourier.grid.width;
    double sum = 1e-30;
    for (size_t i = 0; i < TILE_PIXELS; i++)
        sum += squared_gradient(first + i / TILE * pitch + i % TILE, pitch);
    return sum / TILE_PIXELS;
}

static void list_tiles(struct blur_judge *self)
{
    const struct fourier_patch *patch = &self->patch;
    double strengths[MOST_TILES];
    self->count = MIN(patch->frame.width / TILE * (patch->frame.height / TILE), MOST_TILES);
    for (size_t i = 0; i < self->count; i++) {
        self->tiles[i] = first_of_tile(patch, i);
        strengths[i] = strength_of(patch, patch->samples + self->tiles[i]);
    }
    self->strong = select_rank(strengths, self->count, (size_t)((1 - STRONG_SHARE) * (double)self->count));
}

/* Returns the signal's power at a contrast of 1. */
static float shape_at(const struct blur_judge *self, size_t bin)
{
    return self->law[bin] * (bin_power(self->patch.transfer[bin]) + self->power.error);
}

static float expected_at(const struct blur_judge *self, size_t bin)
{
    return self->power.contrast * shape_at(self, bin) + self->power.noise;
}

static double seen_at(const struct blur_judge *self, size_t bin)
{
    return bin_power(self->patch.spectrum[bin]) / (double)extent_size(self->patch.frame);
}

/* Takes one multiplicative step towards the likeliest contrast and noise. */
static void refit_power(struct blur_judge *self)
{
    size_t bins = fourier_bins(&self->patch.fourier), stride = bins / FITTED_BINS | 1;
    double signal_seen = 0, signal_expected = 1e-30, noise_seen = 0, noise_expected = 1e-30;
    for (size_t i = 0; i < bins; i += stride) {
        double weight = self->law[i] > 0 ? 1 / expected_at(self, i) : 0, ratio = seen_at(self, i) * weight;
        signal_seen += shape_at(self, i) * weight * ratio;
        signal_expected += shape_at(self, i) * weight;
        noise_seen += weight * ratio;
        noise_expected += weight;
    }
    self->power.contrast = (float)fmax(self->power.contrast * signal_seen / signal_expected, 1e-20);
    self->power.noise = (float)fmax(self->power.noise * noise_seen / noise_expected, square(LEAST_DEVIATION));
}

/* Returns the mean of (log P + seen / P) / 2. */
static double mean_cost(const struct blur_judge *self)
{
    size_t bins = fourier_bins(&self->patch.fourier), stride = bins / JUDGED_BINS | 1, count = 0;
    double sum = 0;
    for (size_t i = 0; i < bins; i += stride)
        if (self->law[i] > 0) {
            sum += logf(expected_at(self, i)) + seen_at(self, i) / expected_at(self, i);
            count++;
        }
    return sum / (double)MAX(count, 1) / 2;
}

static double cost_of_power(struct blur_judge *self, const struct psf *psf, double doubt)
{
    double squares = 0;
    for (size_t i = 0; i < extent_size(psf->size); i++)
        squares += square(psf->values[i]);
    patch_set_blur(&self->patch, psf);
    self->power = (struct power){1e-3F, 1e-4F, (float)(doubt * squares)};
    for (int step = 0; step < FIT_STEPS; step++)
        refit_power(self);
    return mean_cost(self);
}

/* Leaves in patch->work a picture whose gradients have the same power at all frequencies, apart from those
 * that are mostly noise. */
static void whiten(struct blur_judge *self, bool turns_phases)
{
    struct fourier_patch *patch = &self->patch;
    for (size_t i = 0; i < fourier_bins(&patch->fourier); i++) {
        float expected = expected_at(self, i), share = 1 - self->power.noise / expected;
        struct fourier_bin bin = patch->spectrum[i], transfer = patch->transfer[i];
        if (turns_phases)
            bin =
                bin_scaled(bin_times(bin, bin_conjugate(transfer)), 1 / sqrtf(bin_power(transfer) + 1e-20F));
        self->filtered[i] =
            bin_scaled(bin, self->law[i] > 0 ? share / sqrtf(expected * patch->roughness[i]) : 0);
    }
    fourier_backward(&patch->fourier, self->filtered, patch->work);
}

/* Returns the mean logarithm of patch->work's gradients over their tile's mean. Sparse ones give less. */
static double mean_log_gradient(const struct blur_judge *self)
{
    size_t pitch = self->patch.fourier.grid.width;
    double sum = 0, pixels = 0;
    for (size_t tile = 0; tile < self->count; tile++) {
        if (strength_of(&self->patch, self->patch.samples + self->tiles[tile]) < self->strong)
            continue;
        pixels += TILE_PIXELS;
        const float *first = self->patch.work + self->tiles[tile];
        double mean = strength_of(&self->patch, first);
        for (size_t i = 0; i < TILE_PIXELS; i++)
            sum += logf((float)(LEAST_GRADIENT +
                                squared_gradient(first + i / TILE * pitch + i % TILE, pitch) / mean));
    }
    return sum / pixels / 2;
}

ths_status judge_init(struct blur_judge *self, const struct raster *grey, size_t room, struct job *job)
{
    struct fourier_patch *patch = &self->patch;
    TRY(patch_init(patch, grey, room, job));
    self->law = patch_take(patch);
    self->filtered = patch_take(patch);
    if (patch->arena.failed)
        return FAIL_MEMORY(job->error);
    for (size_t i = 1; i < fourier_bins(&patch->fourier); i++) {
        float roughness = patch->roughness[i];
        self->law[i] = roughness <= FINEST ? powf(roughness, -SLOPE) * expf(-LENS * LENS * roughness) : 0;
    }
    list_tiles(self);
    self->sharp_cost = cost_of_power(self, &(struct psf){{1, 1, 1}, &(float){1}, NULL}, 0);
    return THS_OK;
}

void judge_free(struct blur_judge *self)
{
    patch_free(&self->patch);
}

double judge_power(struct blur_judge *self, const struct psf *psf, double doubt)
{
    return self->sharp_cost - cost_of_power(self, psf, doubt);
}

double judge_phases(struct blur_judge *self)
{
    whiten(self, false);
    double unturned = mean_log_gradient(self);
    whiten(self, true);
    return unturned - mean_log_gradient(self);
}

/* Gives each tile's mean squared gradient per coefficient, in the blur's stop band or in its pass band. The
 * two are alike in a sharp photo. */
static void measure_band(struct blur_judge *self, bool is_stopped, double powers[MOST_TILES])
{
    struct fourier_patch *patch = &self->patch;
    size_t bins = 0;
    for (size_t i = 0; i < fourier_bins(&patch->fourier); i++) {
        bool is_inside = self->law[i] > 0 && (bin_power(patch->transfer[i]) < STOPPED) == is_stopped;
        self->filtered[i] = bin_scaled(patch->spectrum[i], is_inside);
        bins += is_inside;
    }
    fourier_backward(&patch->fourier, self->filtered, patch->work);
    for (size_t tile = 0; tile < self->count; tile++)
        powers[tile] = strength_of(patch, patch->work + self->tiles[tile]) / (double)MAX(bins, 1);
}

double judge_sharpest_tiles(struct blur_judge *self)
{
    double stopped[MOST_TILES] = {0}, passed[MOST_TILES] = {0}, ratios[MOST_TILES];
    measure_band(self, true, stopped);
    measure_band(self, false, passed);
    memcpy(ratios, stopped, self->count * sizeof *ratios);
    double noise = select_rank(ratios, self->count, self->count / 2);
    for (size_t tile = 0; tile < self->count; tile++)
        ratios[tile] = stopped[tile] / (passed[tile] + CLEAR_OF_NOISE * noise);
    return select_rank(ratios, self->count,
                       self->count - 1 - (size_t)ceil(SUBJECT_SHARE * (double)self->count));
}
