/* Noise is everywhere, and texture only adds to it. So the noise is the floor that the tiles' power rests on,
 * and the tiles near that floor give its spectrum. A floor of noise is sharp: hardly a tile lies under it. A
 * floor that frays is only the calmest of the texture, and is not trusted. */
#include "photo/noise.h"

#include "base/stats.h"
#include "base/util.h"
#include "base/view_check.h"
#include "model/model.h"

#include <math.h>

/* Of its variance, what blurred noise keeps at the finest frequencies. */
#define WHITE_SHARE 0.003

#define MOST_CLIPPED 0.3

/* The noise is white if the finest band has this share of the power of the one before it, in enough tiles. */
#define WHITE_RATIO 0.72
#define WHITE_QUANTILE 0.6

/* The floor starts as this quantile, and tiles count as near it up to this many times its power. */
#define FLOOR_QUANTILE 0.15
#define NEAR_WHITE 1.2
#define NEAR_COARSE 1.7

/* The floor's sharpness is the ratio of these two quantiles. It was 0.56 to 0.73 in cameras' noise, and under
 * 0.45 in nearly all textures. */
#define LOWEST_QUANTILE 0.03
#define LOW_QUANTILE 0.3

/* A measure counts for nothing at the first value, and in full from the second. */
struct ramp {
    double from, to;
};

#define SHARPNESS ((struct ramp){0.36, 0.52})
#define EVENNESS ((struct ramp){0.5, 0.56})

/* A sensor's noise has colour, and the texture of grass or gravel has little. A picture under the third has
 * none. */
#define COLOURFULNESS ((struct ramp){0.08, 0.18})
#define LEAST_COLOURFULNESS 0.02

/* The calmest tiles understate coarse noise, which varies more from one to the next. Colour has more still at
 * frequencies below a block's. */
#define COARSE_EXCESS 1.15
#define COLOUR_EXCESS 1.25F

#define MOST_GRAIN 2.5

/* In the fit against brightness, as squared logarithms: of one more term, and of a bin that is far too high
 * or low. */
#define PRICE_OF_TERM 0.15
#define PRICE_OF_HIGH_BIN 0.25
#define PRICE_OF_LOW_BIN 1.0

enum { LEVEL_BINS = 10, LEAST_IN_BIN = 50, FLOOR_ROUNDS = 3 };

/* The bands, by what they hold. */
enum { COARSEST, COARSE, MIDDLE, FINER, FINE, FINEST };

ths_status noise_check(const ths_image_noise *noise, ths_error *error)
{
    TRY(CHECK_RESERVED(noise->reserved, "noise", error));
    TRY(check_between("the noise's deviation", noise->deviation, 0, 1e15, error));
    TRY(check_between("the noise's colour_deviation", noise->colour_deviation, 0, 1e15, error));
    TRY(check_between("the noise's grain", noise->grain, 0, 100, error));
    TRY(check_between("the noise's colour_grain", noise->colour_grain, 0, 100, error));
    if (!isfinite(noise->level + noise->slope + noise->bend))
        return FAIL(error, THS_ERROR_ARGUMENT, "the noise's level, slope and bend must be finite");
    return THS_OK;
}

static double spectrum(double grain, double frequency)
{
    return WHITE_SHARE + (1 - WHITE_SHARE) * exp(-square(PI * grain * frequency));
}

double noise_variance(const ths_image_noise *noise, enum part part, double frequency)
{
    if (part == PART_COLOUR)
        return square(noise->colour_deviation) * spectrum(noise->colour_grain, frequency);
    return square(noise->deviation) * spectrum(noise->grain, frequency);
}

double noise_pixel_variance(const ths_image_noise *noise, enum part part)
{
    double sum = 0;
    for (int i = 0; i < SAMPLE_SIDE * SAMPLE_SIDE; i++)
        sum += noise_variance(noise, part, block_frequency(i % SAMPLE_SIDE, i / SAMPLE_SIDE, SAMPLE_SIDE));
    return sum / (SAMPLE_SIDE * SAMPLE_SIDE);
}

struct survey {
    const struct sample_tile **tiles; /* those that may hold nothing but noise, by rising level */
    size_t count;
    double *values; /* scratch, one for each */
    bool is_white;  /* the noise that is being looked for */
    double sharpness;
    ths_image_noise *noise;
};

/* In the bands where noise stands out most from texture. */
static double telling_power(const struct survey *survey, const struct sample_tile *tile)
{
    const double *power = tile->power[PART_BRIGHTNESS];
    return survey->is_white ? (power[FINE] + 2 * power[FINEST]) / 3
                            : (power[MIDDLE] + 2 * power[FINER] + 2 * power[FINE]) / 5;
}

static double quantile(double *values, size_t count, double share)
{
    return count ? select_rank(values, count, (size_t)(share * (double)count)) : 0;
}

static double nearness(const struct survey *survey)
{
    return survey->is_white ? NEAR_WHITE : NEAR_COARSE;
}

/* The mean of the lowest cluster. */
static double floor_of(const struct survey *survey, double *values, size_t count)
{
    double floor = quantile(values, count, FLOOR_QUANTILE);
    for (int round = 0; round < FLOOR_ROUNDS; round++) {
        double sum = 0, near = 0;
        for (size_t i = 0; i < count; i++) {
            bool is_near =
                values[i] <= nearness(survey) * floor && values[i] >= floor / square(nearness(survey));
            sum += is_near ? values[i] : 0;
            near += is_near;
        }
        floor = near > 0 ? sum / near : floor;
    }
    return floor;
}

static bool looks_white(const struct survey *survey)
{
    for (size_t i = 0; i < survey->count; i++) {
        const double *power = survey->tiles[i]->power[PART_BRIGHTNESS];
        survey->values[i] = power[FINE] > 0 ? power[FINEST] / power[FINE] : 0;
    }
    return quantile(survey->values, survey->count, WHITE_QUANTILE) > WHITE_RATIO;
}

struct bin {
    double level, floor;
};

/* c[0] + c[1] t + c[2] t^2 through the bins that have a weight, with `terms` of those, by elimination. */
static bool fit_polynomial(const struct bin *bins, const double *weights, size_t count, int terms,
                           double c[3])
{
    double rows[3][4] = {{0}};
    for (size_t i = 0; i < count; i++)
        for (int j = 0; j < terms; j++) {
            for (int k = 0; k < terms; k++)
                rows[j][k] += weights[i] * pow(bins[i].level, j + k);
            rows[j][3] += weights[i] * pow(bins[i].level, j) * bins[i].floor;
        }
    for (int j = 0; j < terms; j++)
        for (int other = 0; other < terms; other++)
            for (int k = 3; other != j && k >= j; k--)
                rows[other][k] -= rows[other][j] / rows[j][j] * rows[j][k];
    for (int j = 0; j < 3; j++)
        c[j] = j < terms ? rows[j][3] / rows[j][j] : 0;
    return isfinite(c[0] + c[1] + c[2]) && c[0] > 0 && c[2] <= 0;
}

/* A bin far above the curve holds only texture, and counts for little. Gives the misfit, or infinity. */
static double fit_bins(const struct bin *bins, size_t count, int terms, double c[3])
{
    double weights[LEVEL_BINS], misfit = INFINITY;
    for (size_t i = 0; i < count; i++)
        weights[i] = 1 / square(bins[i].floor);
    for (int round = 0; round < FLOOR_ROUNDS && fit_polynomial(bins, weights, count, terms, c); round++) {
        misfit = 0;
        for (size_t i = 0; i < count; i++) {
            double fit = fmax(c[0] + bins[i].level * (c[1] + bins[i].level * c[2]), bins[i].floor / 16),
                   gap = log(bins[i].floor / fit);
            weights[i] = 1 / (fit * bins[i].floor) / (1 + square(fmax(gap, 0)) / (PRICE_OF_HIGH_BIN / 3));
            misfit += fmin(square(gap), gap > 0 ? PRICE_OF_HIGH_BIN : PRICE_OF_LOW_BIN);
        }
    }
    return misfit;
}

/* Fits the floor against the brightness. The simplest curve that fits wins. */
static void fit_growth(struct survey *survey)
{
    struct bin bins[LEVEL_BINS];
    double sharpness[LEVEL_BINS];
    size_t count = CLAMP(survey->count / LEAST_IN_BIN, 1, LEVEL_BINS);
    double middle = survey->tiles[survey->count / 2]->level, least = INFINITY;
    for (size_t bin = 0; bin < count; bin++) {
        size_t first = bin * survey->count / count, size = (bin + 1) * survey->count / count - first;
        for (size_t i = 0; i < size; i++)
            survey->values[i] = telling_power(survey, survey->tiles[first + i]);
        bins[bin] = (struct bin){survey->tiles[first + size / 2]->level - middle,
                                 floor_of(survey, survey->values, size)};
        sharpness[bin] =
            quantile(survey->values, size, LOWEST_QUANTILE) / quantile(survey->values, size, LOW_QUANTILE);
    }
    survey->sharpness = quantile(sharpness, count, 0.5);
    survey->noise->level = (float)middle;
    for (int terms = 1; terms <= 3 && (size_t)2 * terms <= count; terms++) {
        double c[3], cost = fit_bins(bins, count, terms, c) + PRICE_OF_TERM * terms;
        if (cost < least) {
            least = cost;
            survey->noise->slope = (float)(c[1] / c[0]);
            survey->noise->bend = (float)(c[2] / c[0]);
        }
    }
}

static double gain_of(const struct survey *survey, const struct sample_tile *tile)
{
    return noise_gain(survey->noise, (float)tile->level);
}

static void keep_near_floor(struct survey *survey)
{
    for (size_t i = 0; i < survey->count; i++)
        survey->values[i] = telling_power(survey, survey->tiles[i]) / gain_of(survey, survey->tiles[i]);
    double floor = floor_of(survey, survey->values, survey->count);
    size_t kept = 0;
    for (size_t i = 0; i < survey->count; i++)
        if (telling_power(survey, survey->tiles[i]) / gain_of(survey, survey->tiles[i]) <=
            nearness(survey) * floor)
            survey->tiles[kept++] = survey->tiles[i];
    survey->count = kept;
}

static double median_power(const struct survey *survey, enum part part, int band)
{
    for (size_t i = 0; i < survey->count; i++)
        survey->values[i] = survey->tiles[i]->power[part][band] / gain_of(survey, survey->tiles[i]);
    return quantile(survey->values, survey->count, 0.5);
}

static double band_frequency(int band)
{
    return (band_limits[band] + band_limits[band + 1]) / 2;
}

/* The Gaussian spectrum through two bands. */
static void fit_spectrum(const struct survey *survey, enum part part, int low, int high, float *deviation,
                         float *grain)
{
    double coarse = median_power(survey, part, low), fine = median_power(survey, part, high);
    double fall = coarse > fine && fine > 0 ? log(coarse / fine) : 0;
    *grain = (float)fmin(sqrt(fall / (square(band_frequency(high)) - square(band_frequency(low)))) / PI,
                         MOST_GRAIN);
    *deviation = (float)sqrt(coarse / spectrum(*grain, band_frequency(low)));
}

static double white_deviation(const struct survey *survey, enum part part)
{
    return sqrt(fmin(median_power(survey, part, FINEST),
                     (median_power(survey, part, FINE) + median_power(survey, part, FINEST)) / 2));
}

static double on_ramp(double value, struct ramp ramp)
{
    return CLAMP((value - ramp.from) / (ramp.to - ramp.from), 0, 1);
}

/* That the floor is noise, from 0 to 1. */
static double trust_in_floor(const struct survey *survey)
{
    double colourfulness =
        sqrt(median_power(survey, PART_COLOUR, COARSE) / median_power(survey, PART_BRIGHTNESS, MIDDLE));
    for (size_t i = 0; i < survey->count; i++)
        survey->values[i] = survey->tiles[i]->evenness;
    double evenness = quantile(survey->values, survey->count, 0.5);
    double trust = on_ramp(survey->sharpness, SHARPNESS) * on_ramp(evenness, EVENNESS);
    return colourfulness > LEAST_COLOURFULNESS ? trust * on_ramp(colourfulness, COLOURFULNESS) : trust;
}

static void fit_colour(const struct survey *survey)
{
    ths_image_noise *noise = survey->noise;
    if (median_power(survey, PART_COLOUR, FINEST) > WHITE_RATIO * median_power(survey, PART_COLOUR, FINER))
        noise->colour_deviation = (float)white_deviation(survey, PART_COLOUR);
    else
        fit_spectrum(survey, PART_COLOUR, COARSEST, MIDDLE, &noise->colour_deviation, &noise->colour_grain);
}

/* No texture has colour at the finest frequencies, so that much is noise in any case. */
static void fit_white(const struct survey *survey)
{
    ths_image_noise *noise = survey->noise;
    double deviation = white_deviation(survey, PART_BRIGHTNESS), trust = trust_in_floor(survey);
    noise->deviation = (float)fmax(trust * deviation, fmin(deviation, white_deviation(survey, PART_COLOUR)));
    fit_colour(survey);
    if (noise->colour_grain > 0)
        noise->colour_deviation *= (float)trust;
}

static void fit_coarse(const struct survey *survey)
{
    ths_image_noise *noise = survey->noise;
    float share = (float)(COARSE_EXCESS * trust_in_floor(survey));
    fit_spectrum(survey, PART_BRIGHTNESS, MIDDLE, FINE, &noise->deviation, &noise->grain);
    fit_colour(survey);
    noise->deviation *= share;
    noise->colour_deviation *= share * COLOUR_EXCESS;
}

static int compare_levels(const void *first, const void *second)
{
    const struct sample_tile *a = *(const struct sample_tile *const *)first,
                             *b = *(const struct sample_tile *const *)second;
    return a->level != b->level ? (a->level > b->level) - (a->level < b->level) : (a > b) - (a < b);
}

/* Black and white clip the noise, and a tile of one colour was drawn. */
static void choose_tiles(struct survey *survey, const struct list *tiles)
{
    survey->count = 0;
    for (size_t i = 0; i < tiles->count; i++) {
        const struct sample_tile *tile = (const struct sample_tile *)tiles->items + i;
        if (tile->clipped <= MOST_CLIPPED && tile->evenness > 0 && telling_power(survey, tile) > 0)
            survey->tiles[survey->count++] = tile;
    }
    qsort(survey->tiles, survey->count, sizeof(void *), compare_levels);
}

static ths_image_noise fit_noise(struct survey survey, const struct list *tiles, bool is_white)
{
    ths_image_noise noise = {0};
    survey.noise = &noise;
    survey.is_white = is_white;
    choose_tiles(&survey, tiles);
    if (!survey.count || (!is_white && looks_white(&survey)))
        return noise;
    fit_growth(&survey);
    keep_near_floor(&survey);
    (is_white ? fit_white : fit_coarse)(&survey);
    return noise;
}

/* A camera's colour is never white noise, so this was added later, and to the brightness too. */
static bool has_white_colour(const ths_image_noise *noise)
{
    return noise->colour_grain == 0 &&
           noise->colour_deviation > fmaxf(0.6F * noise->deviation, 5 * LEAST_DEVIATION);
}

/* The simpler model wins unless the other finds more. */
bool noise_measure(const struct list *tiles, ths_image_noise *noise)
{
    struct survey survey = {alloc_zeroed(tiles->count, sizeof(void *)),
                            .values = alloc_zeroed(tiles->count, sizeof(double))};
    bool has_room = survey.tiles && survey.values;
    if (has_room) {
        ths_image_noise white = fit_noise(survey, tiles, true), coarse = fit_noise(survey, tiles, false);
        bool finds_more = noise_pixel_variance(&coarse, PART_BRIGHTNESS) > square(white.deviation);
        *noise = finds_more && !has_white_colour(&white) ? coarse : white;
        noise->deviation = fminf(fmaxf(noise->deviation, LEAST_DEVIATION), 1e6F);
        noise->colour_deviation = fminf(noise->colour_deviation, 1e6F);
    }
    free(survey.tiles);
    free(survey.values);
    return has_room;
}
