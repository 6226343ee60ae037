/* The picture is cut into tiles, and the calmer ones are taken to hold only noise. */
#include "photo/noise.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"

#include <math.h>

enum { TILE = 16, BLOCK = 4, BLOCKS = TILE / BLOCK, MOST_BANDS = 48, MOST_CLIPPED = 8, FEWEST_DETAILS = 4 };

/* The quantile of the tiles that counts, and what it gives in pure noise of deviation 1. */
#define CALM 0.3
#define CALM_DEVIATION 0.95

/* Cameras' noise is coarser than a pixel. So it is also measured on means of 2 x 2, which count this much. */
#define COARSE_SHARE 0.6

/* Under the rounding of 8 bits. */
#define LEAST_DEVIATION 1e-3

enum measure { FINE, COARSE, CURVATURE, MEASURES };

struct tile {
    const double *first;
    size_t across, down; /* strides */
};

static double block_mean(struct tile tile, size_t x, size_t y, size_t size)
{
    double sum = 0;
    for (size_t row = y * size; row < (y + 1) * size; row++)
        for (size_t column = x * size; column < (x + 1) * size; column++)
            sum += tile.first[row * tile.down + column * tile.across];
    return sum / (double)(size * size);
}

/* The mean square of the diagonal Haar detail on blocks of this size: white noise's variance. */
static double detail_variance(struct tile tile, size_t size)
{
    double sum = 0, known = 0;
    for (size_t y = 0; y < TILE / size; y += 2)
        for (size_t x = 0; x < TILE / size; x += 2) {
            double detail = block_mean(tile, x, y, size) - block_mean(tile, x + 1, y, size) -
                            block_mean(tile, x, y + 1, size) + block_mean(tile, x + 1, y + 1, size);
            sum += isfinite(detail) ? square(detail) : 0;
            known += isfinite(detail);
        }
    return known >= FEWEST_DETAILS ? sum / known * square((double)size / 2) : NAN;
}

/* Second differences of block means, scaled so that white noise gives its variance. */
static double curvature(struct tile tile)
{
    double means[BLOCKS][BLOCKS], sum = 0;
    for (size_t y = 0; y < BLOCKS; y++)
        for (size_t x = 0; x < BLOCKS; x++)
            means[y][x] = block_mean(tile, x, y, BLOCK);
    for (size_t line = 0; line < BLOCKS; line++)
        for (size_t i = 1; i + 1 < BLOCKS; i++)
            sum += square(means[line][i - 1] - 2 * means[line][i] + means[line][i + 1]) +
                   square(means[i - 1][line] - 2 * means[i][line] + means[i + 1][line]);
    return sum / (2 * BLOCKS * (BLOCKS - 2)) * BLOCK * BLOCK / 6;
}

/* Black and white clip the noise. */
static bool shows_noise(struct tile tile)
{
    size_t clipped = 0;
    for (size_t i = 0; i < (size_t)TILE * TILE; i++) {
        double value = tile.first[i / TILE * tile.down + i % TILE * tile.across];
        clipped += value == 0 || value == 1;
    }
    return clipped <= MOST_CLIPPED;
}

static bool measure_band(const ths_image *image, const double *band, struct list *lists)
{
    size_t channels = (size_t)image->channels;
    bool kept = true;
    for (size_t x = 0; x + TILE <= image->width; x += TILE) {
        double bends = 0;
        for (size_t c = 0; c < channels; c++) {
            struct tile tile = {band + x * channels + c, channels, image->width * channels};
            double variances[] = {detail_variance(tile, 1), detail_variance(tile, 2)};
            for (enum measure kind = FINE; kind <= COARSE && isfinite(variances[kind]) && shows_noise(tile);
                 kind++)
                kept &= list_append(&lists[kind], &variances[kind], 1, sizeof(double));
            bends += curvature(tile) / (double)channels;
        }
        kept &= !isfinite(bends) || list_append(&lists[CURVATURE], &bends, 1, sizeof bends);
    }
    return kept;
}

static double calm_value(const struct list *list)
{
    return list->count ? select_rank(list->items, list->count, (size_t)(CALM * (double)list->count)) : 0;
}

/* Makes NaN of the pixels that have no weight. */
static void blank_unknown(const ths_image *weights, size_t y, double *row, size_t channels, double *scratch)
{
    view_read_row(weights, y, scratch);
    for (size_t x = 0; x < weights->width; x++) {
        double sum = 0;
        for (size_t c = 0; c < (size_t)weights->channels; c++)
            sum += scratch[x * weights->channels + c];
        for (size_t c = 0; !(sum > 0) && c < channels; c++)
            row[x * channels + c] = NAN;
    }
}

static void read_band(const ths_image *image, const ths_image *mask, size_t top, double *band)
{
    size_t channels = (size_t)image->channels, length = image->width * channels;
    ths_image alpha = view_alpha(image);
    for (size_t y = 0; y < TILE; y++) {
        view_read_row(image, top + y, band + y * length);
        if (image->has_alpha)
            blank_unknown(&alpha, top + y, band + y * length, channels, band + TILE * length);
        if (mask)
            blank_unknown(mask, top + y, band + y * length, channels, band + TILE * length);
    }
}

ths_status noise_measure(const ths_image *image, const ths_image *mask, struct noise *noise, ths_error *error)
{
    struct list lists[MEASURES] = {{0}};
    size_t length = image->width * (size_t)image->channels,
           step = TILE * divide_up(image->height, (size_t)TILE * MOST_BANDS);
    double *band = alloc_zeroed(length, (TILE + MAX_CHANNELS) * sizeof(double));
    bool whole = band;
    for (size_t top = 0; whole && top + TILE <= image->height; top += step) {
        read_band(image, mask, top, band);
        whole = measure_band(image, band, lists);
    }
    double deviation = fmax(sqrt(calm_value(&lists[FINE])), COARSE_SHARE * sqrt(calm_value(&lists[COARSE]))) /
                       CALM_DEVIATION;
    noise->deviation = CLAMP(deviation, LEAST_DEVIATION, 1e6);
    noise->roughness = calm_value(&lists[CURVATURE]) / square(noise->deviation);
    for (enum measure kind = 0; kind < MEASURES; kind++)
        list_free(&lists[kind]);
    free(band);
    return whole ? THS_OK : FAIL_MEMORY(error);
}
