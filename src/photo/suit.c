#include "photo/suit.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"
#include "noise/samples.h"

#include <math.h>

/* The constants were set by judgement, for samples from 0 to 1.
 *
 * A tile is dithered if its finest band has over DITHER_POWER, and over twice its middle band's power. A
 * picture is dithered if DITHERED_SHARE of its tiles are, and is then blurred by DITHER_BLUR pixels. */
#define DITHER_POWER 0.05
#define DITHERED_SHARE 0.05
#define DITHER_BLUR 1.5

/* The usual alpha suits pictures whose tiles' brightness or coarse detail has at least this deviation. */
#define USUAL_CONTRAST 0.12

/* A cut costs at least this many variances of the noise. */
#define LEAST_PRICE 4

static const struct sample_tile *tile_at(const struct list *tiles, size_t index)
{
    return (const struct sample_tile *)tiles->items + index;
}

static ths_status sample(const struct options *options, const ths_image *in, struct list *tiles,
                         ths_error *error)
{
    ths_image planes = view_tall(in), mask = options->mask ? view_tall(options->mask) : (ths_image){0};
    return in->data ? tiles_sample(&planes, options->mask ? &mask : NULL, FOR_PICTURE, tiles, error) : THS_OK;
}

ths_status suit_dither(struct options *options, const ths_image *in, ths_error *error)
{
    struct list tiles = {0};
    ths_status status = sample(options, in, &tiles, error);
    double dithered = 0;
    for (size_t i = 0; i < tiles.count; i++) {
        const double *power = tile_at(&tiles, i)->power[PART_BRIGHTNESS];
        dithered += power[FINEST] > DITHER_POWER && power[FINEST] > 2 * power[MIDDLE];
    }
    if (dithered > DITHERED_SHARE * (double)tiles.count)
        options->descreen = DITHER_BLUR;
    list_free(&tiles);
    return status;
}

static double power_of(const struct sample_tile *tile, int band, int channels)
{
    const double *brightness = tile->power[PART_BRIGHTNESS], *colour = tile->power[PART_COLOUR];
    return channels == 3 ? (brightness[band] + 2 * colour[band]) / 3 : brightness[band];
}

/* Returns the variance between the tiles plus that within a tile that holds edges. The 2% most extreme tiles
 * are left out, and the range of the others counts as four deviations. */
static double contrast_of(const struct list *tiles, int channels, double *values)
{
    size_t count = tiles->count;
    for (size_t i = 0; i < count; i++)
        values[i] = tile_at(tiles, i)->level;
    double range =
        select_rank(values, count, count - 1 - count / 50) - select_rank(values, count, count / 50);
    for (size_t i = 0; i < count; i++) {
        values[i] = 0;
        for (int band = 0; band < BANDS; band++)
            values[i] +=
                power_of(tile_at(tiles, i), band, channels) * bands[band].size / (SAMPLE_SIDE * SAMPLE_SIDE);
    }
    return square(range / 4) + select_rank(values, count, count - 1 - count / 50);
}

/* Returns the noise's variance, as the lower quartile of the tiles' fine power. */
static double noise_of(const struct list *tiles, int channels, double *values)
{
    for (size_t i = 0; i < tiles->count; i++)
        values[i] = power_of(tile_at(tiles, i), FINER, channels);
    return select_rank(values, tiles->count, tiles->count / 4);
}

static ths_status raise_alpha(struct options *options, const struct list *tiles, int channels,
                              ths_error *error)
{
    double *values = alloc_zeroed(tiles->count, sizeof *values);
    if (!values)
        return FAIL_MEMORY(error);
    double contrast = contrast_of(tiles, channels, values);
    if (contrast > 0) {
        double most = 2 / (options->alpha * LEAST_PRICE * noise_of(tiles, channels, values));
        double factor = CLAMP(fmin(square(USUAL_CONTRAST) / contrast, most), 1, 1e10);
        options->alpha *= factor;
        options->mu /= sqrt(factor);
    }
    alloc_free(values);
    return THS_OK;
}

ths_status suit_contrast(struct options *options, const ths_image *in, ths_error *error)
{
    struct list tiles = {0};
    ths_status status = sample(options, in, &tiles, error);
    if (status == THS_OK && tiles.count)
        status = raise_alpha(options, &tiles, in->channels, error);
    list_free(&tiles);
    return status;
}
