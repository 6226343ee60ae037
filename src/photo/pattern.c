#include "photo/pattern.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"

#include <math.h>

/* The constants were set by judgement, to tell patterns from busy drawings. Deviations are on the scale from
 * 0 to 1.
 *
 * Edges add to a tile's variance, and a pattern such as brickwork misses some tiles. So the pattern's
 * deviation is only known to lie between these two quantiles of the tiles. */
#define CALMEST 0.05
#define CALM 0.5

/* The calmest tiles understate an even pattern's deviation by this factor. */
#define CALMEST_SHORTFALL 1.1

/* Noise has about this evenness. A tile with less owes some of its variance to edges. */
#define PATTERN_EVENNESS 0.55

/* A pattern of a larger deviation is cheaper to cut round than to smooth, at any price that keeps the
 * picture's edges. */
#define MOST_DEVIATION 0.13

/* A pattern over MOST_DEVIATION is blurred until it and the picture under it keep this deviation. */
#define BLURRED_DEVIATION 0.04

#define BLUR_STEP 0.1 /* The blur grows by this many pixels at a time. */
enum { MOST_BLUR_STEPS = 40 };

/* Returns the variance of a tile's brightness after a blur. Each ring of the spectrum counts by its area. */
static double variance_of(const struct sample_tile *tile, double blur)
{
    double sum = 0, area_so_far = 0;
    for (int band = 0; band < BANDS; band++) {
        double area =
            fmin(PI / 4 * square(bands[band].to), 1) - fmax(area_so_far, PI / 4 * square(bands[0].from));
        double frequency = (2 * bands[band].from + bands[band].to) / 3;
        sum += area * tile->power[PART_BRIGHTNESS][band] * exp(-square(PI * frequency * blur));
        area_so_far = fmin(PI / 4 * square(bands[band].to), 1);
    }
    return sum;
}

struct gauge {
    const struct list *tiles;
    int channels;
    double *values; /* This scratch has a value for each tile. */
};

static double deviation_at(const struct gauge *gauge, double quantile, double blur, bool discounts_edges)
{
    const struct sample_tile *tiles = gauge->tiles->items;
    size_t count = gauge->tiles->count;
    for (size_t i = 0; i < count; i++)
        gauge->values[i] = variance_of(&tiles[i], blur) *
                           (discounts_edges ? square(fmin(tiles[i].evenness / PATTERN_EVENNESS, 1)) : 1);
    return sqrt(select_rank(gauge->values, count, (size_t)(quantile * (double)count)) /
                (gauge->channels == 3 ? 3 : 1));
}

/* Returns false if memory runs out. */
static bool fit_to_tiles(const struct list *tiles, int channels, struct texture_pattern *pattern)
{
    if (!tiles->count)
        return true;
    struct gauge gauge = {tiles, channels, alloc_zeroed(tiles->count, sizeof(double))};
    if (!gauge.values)
        return false;
    double least = deviation_at(&gauge, CALMEST, 0, true), most = deviation_at(&gauge, CALM, 0, false);
    *pattern = (struct texture_pattern){CLAMP(pattern->deviation, CALMEST_SHORTFALL * least, most), 0};
    bool is_print = deviation_at(&gauge, CALMEST, 0, false) > MOST_DEVIATION;
    for (int step = 1; is_print && pattern->deviation > BLURRED_DEVIATION && step <= MOST_BLUR_STEPS; step++)
        *pattern =
            (struct texture_pattern){deviation_at(&gauge, CALM, step * BLUR_STEP, false), step * BLUR_STEP};
    alloc_free(gauge.values);
    return true;
}

ths_status pattern_measure(const ths_image *image, const ths_image *mask, struct texture_pattern *pattern,
                           ths_error *error)
{
    struct list tiles = {0};
    ths_status status = tiles_sample(image, mask, FOR_PICTURE, &tiles, error);
    if (status == THS_OK && !fit_to_tiles(&tiles, image->channels, pattern))
        status = FAIL_MEMORY(error);
    list_free(&tiles);
    return status;
}
