#include "photo/pattern.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>

/* The quantile of the tiles that is taken to hold the pattern and no edge. */
#define CALM 0.4

/* A stronger pattern is cheaper to cut round than to smooth, at any price that keeps the picture's edges. */
#define MOST_DEVIATION 0.13

/* What a blur leaves of such a pattern, and of the picture under it. */
#define BLURRED_DEVIATION 0.04

#define BLUR_STEP 0.1
enum { MOST_BLUR_STEPS = 40 };

/* Of a tile's brightness after a blur. Each ring of the spectrum counts by its area. */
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

static double calm_deviation(const struct list *tiles, int channels, double blur, double *values)
{
    for (size_t i = 0; i < tiles->count; i++)
        values[i] = variance_of((const struct sample_tile *)tiles->items + i, blur);
    return sqrt(select_rank(values, tiles->count, (size_t)(CALM * (double)tiles->count)) /
                (channels == 3 ? 3 : 1));
}

bool pattern_measure(const struct list *tiles, int channels, struct pattern *pattern)
{
    if (!tiles->count)
        return true;
    double *values = alloc_zeroed(tiles->count, sizeof *values);
    if (!values)
        return false;
    double deviation = calm_deviation(tiles, channels, 0, values);
    double aim = deviation > MOST_DEVIATION ? BLURRED_DEVIATION : deviation;
    *pattern = (struct pattern){deviation, 0};
    for (int step = 1; pattern->deviation > aim && step <= MOST_BLUR_STEPS; step++)
        *pattern =
            (struct pattern){calm_deviation(tiles, channels, step * BLUR_STEP, values), step * BLUR_STEP};
    free(values);
    return true;
}
