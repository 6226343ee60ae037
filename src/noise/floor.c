#include "noise/floor.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>

/* The constants serve the estimates of measure.c, which says on what data they were chosen.
 *
 * In pure noise, a tile's log power has a deviation, the spread. It has this part beyond what the tile's few
 * coefficients explain. */
#define EXTRA_SPREAD 0.08

/* A floor reaches REACH spreads to either side. Tiles that lie BENEATH spreads under it count against it. */
#define REACH 2.5
#define BENEATH 4.0

/* At most this share of the tiles may lie under a floor. */
#define MOST_UNDER 0.45

/* Each free term of a curve costs this much thickness. */
#define PRICE_OF_TERM 0.05

/* A brightness has full weight if the tenth of the tiles round it spans at least this share of the whole
 * range. In a denser crowd the weight falls with the root of the span, down to that of SPARSE / 30. */
#define SPARSE 0.03

/* A tile is discounted as an edge if its coarsest power, over the span's, passes the lower quartile of that
 * ratio by this factor. */
#define EDGE_EXCESS 4
#define TINY_POWER 1e-60

/* The share CALM of each bin of brightness counts as calm. The log power of those tiles has the deviation
 * CALM_SPREAD. */
#define CALM 0.2
#define CALM_SPREAD 0.8

/* A curve has up to TERMS terms. Each law is tried at HEIGHTS heights, and then refitted FITTING_ROUNDS
 * times. The calmest floor has LEVEL_BINS bins of brightness. */
enum { TERMS = 3, HEIGHTS = 24, FITTING_ROUNDS = 5, LEVEL_BINS = 6 };

struct floor_point {
    const struct sample_tile *tile;
    double level, power; /* These are the brightness less the median, and the span's mean log power. */
    double gap;          /* The gap is log(power / curve). */
    double weight;
    double claim; /* This is the deviation that the curve claims for the tile. */
};

struct floor_survey {
    struct floor_point *points; /* The points are sorted by rising brightness. */
    size_t count;
    double middle, spread; /* These are the median brightness, and the deviation of a gap in pure noise. */
    double *values;        /* This scratch has a value for each point. */
};

/* The curve's power is c[0] + c[1] level + c[2] level^2. */
struct parabola {
    double c[TERMS];
    double thickness;
};

static int compare_levels(const void *first, const void *second)
{
    const struct sample_tile *a = ((const struct floor_point *)first)->tile,
                             *b = ((const struct floor_point *)second)->tile;
    return a->level != b->level ? (a->level > b->level) - (a->level < b->level) : (a > b) - (a < b);
}

/* Gives rare brightnesses more weight, so that a wide area of one brightness does not decide for all the
 * others. */
static void weigh_by_rarity(struct floor_survey *survey)
{
    size_t reach = MAX(survey->count / 20, 1);
    double whole = survey->points[survey->count - 1].level - survey->points[0].level;
    for (size_t i = 0; i < survey->count; i++) {
        double near = survey->points[MIN(i + reach, survey->count - 1)].level -
                      survey->points[MAX(i, reach) - reach].level;
        survey->points[i].weight = whole > 0 ? sqrt(CLAMP(near / whole, SPARSE / 30, SPARSE)) : 1;
    }
}

static double steepness(const struct floor_point *point)
{
    return log(point->tile->power[PART_BRIGHTNESS][COARSEST] + TINY_POWER) - point->power;
}

/* A tile across an edge has a brightness that is neither side's, and far more coarse power than a calm one.
 */
static void discount_edges(const struct floor_survey *survey)
{
    for (size_t i = 0; i < survey->count; i++)
        survey->values[i] = steepness(&survey->points[i]);
    double limit = select_rank(survey->values, survey->count, survey->count / 4) + log(EDGE_EXCESS);
    for (struct floor_point *point = survey->points; point < survey->points + survey->count; point++)
        point->weight *= exp(fmin(limit - steepness(point), 0));
}

static bool survey_open(struct floor_survey *survey, const struct list *tiles, struct band_span span)
{
    *survey = (struct floor_survey){alloc_zeroed(tiles->count, sizeof(struct floor_point)), tiles->count,
                                    .values = alloc_zeroed(tiles->count, sizeof(double))};
    if (!survey->points || !survey->values)
        return false;
    for (size_t i = 0; i < survey->count; i++)
        survey->points[i].tile = (const struct sample_tile *)tiles->items + i;
    qsort(survey->points, survey->count, sizeof *survey->points, compare_levels);
    survey->middle = survey->points[survey->count / 2].tile->level;

    double coefficients = 0;
    for (int band = span.first; band <= span.last; band++)
        coefficients += bands[band].size;
    survey->spread = sqrt(2 / coefficients + square(EXTRA_SPREAD));
    for (struct floor_point *point = survey->points; point < survey->points + survey->count; point++) {
        point->level = point->tile->level - survey->middle;
        for (int band = span.first; band <= span.last; band++)
            point->power +=
                bands[band].size / coefficients * log(point->tile->power[span.part][band] + TINY_POWER);
    }
    weigh_by_rarity(survey);
    discount_edges(survey);
    return true;
}

static void survey_close(struct floor_survey *survey)
{
    alloc_free(survey->points);
    alloc_free(survey->values);
}

static double curve_at(const struct parabola *curve, double level)
{
    return fmax(curve->c[0] + level * (curve->c[1] + level * curve->c[2]), LEAST_GAIN * curve->c[0]);
}

static void measure_gaps(const struct floor_survey *survey, const struct parabola *curve)
{
    for (struct floor_point *point = survey->points; point < survey->points + survey->count; point++) {
        double power = curve_at(curve, point->level);
        point->gap = point->power - log(power);
        point->claim = sqrt(power);
    }
}

/* Returns 1 for no gap, and 0 from the floor's reach on. */
static double nearness(const struct floor_survey *survey, double gap)
{
    double rest = 1 - square(gap / (REACH * survey->spread));
    return rest > 0 ? rest * rest : 0;
}

struct tally {
    double on, under, all;
};

static void count_in(struct tally *tally, double weight, double on, bool is_under)
{
    tally->on += weight * on;
    tally->under += weight * is_under;
    tally->all += weight;
}

static double thickness_of(struct tally tally)
{
    const double in_pure_noise = 0.76; /* Tiles of pure noise have about this mean nearness. */
    return tally.under > MOST_UNDER * tally.all ? 0 : tally.on / (tally.all - tally.under) / in_pure_noise;
}

/* Returns the thickness of the floor that lies `height` over the curve whose gaps were measured. The floor
 * must also be thick where it claims most noise, or a quiet shadow would vouch for a curve that runs on
 * through texture. */
static double thickness_at(const struct floor_survey *survey, double height)
{
    struct tally plain = {0}, by_claim = {0};
    double depth = BENEATH * survey->spread;
    for (const struct floor_point *point = survey->points; point < survey->points + survey->count; point++) {
        double gap = point->gap - height, on = nearness(survey, gap) - nearness(survey, gap + depth);
        count_in(&plain, point->weight, on, gap < -depth);
        count_in(&by_claim, point->weight * point->claim, on, gap < -depth);
    }
    return fmin(thickness_of(plain), thickness_of(by_claim));
}

/* Scales a curve to where its floor is thickest, among the lower two thirds of the tiles. */
static struct parabola lifted(const struct floor_survey *survey, struct parabola shape)
{
    struct parabola best = {.thickness = -INFINITY};
    measure_gaps(survey, &shape);
    for (size_t i = 0; i < survey->count; i++)
        survey->values[i] = survey->points[i].gap;
    for (size_t step = 0; step < HEIGHTS; step++) {
        double height =
                   select_rank(survey->values, survey->count, (2 * step + 1) * survey->count / (3 * HEIGHTS)),
               thickness = thickness_at(survey, height), factor = exp(height);
        if (thickness > best.thickness)
            best =
                (struct parabola){{factor * shape.c[0], factor * shape.c[1], factor * shape.c[2]}, thickness};
    }
    return best;
}

/* Takes one step of least squares on the gaps of the tiles near the curve, with `terms` free terms. */
static struct parabola refitted(const struct floor_survey *survey, struct parabola curve, int terms)
{
    double rows[TERMS][TERMS + 1] = {{0}};
    for (const struct floor_point *point = survey->points; point < survey->points + survey->count; point++) {
        double fit = curve_at(&curve, point->level), weight = point->weight * nearness(survey, point->gap);
        const double row[] = {1 / fit, point->level / fit, square(point->level) / fit, 1 + point->gap};
        for (int j = 0; j < terms; j++)
            for (int k = 0; k <= TERMS; k++)
                rows[j][k] += weight * row[j] * row[k];
    }
    for (int j = 0; j < terms; j++)
        for (int other = 0; other < terms; other++)
            for (int k = TERMS; other != j && k >= j; k--)
                rows[other][k] -= rows[other][j] / rows[j][j] * rows[j][k];
    for (int j = 0; j < TERMS; j++)
        curve.c[j] = j < terms ? rows[j][TERMS] / rows[j][j] : 0;
    return curve;
}

/* Noise may peak in the middle tones, but has no trough there. */
static bool is_plausible(const struct floor_survey *survey, const struct parabola *curve)
{
    bool has_trough =
        curve->c[2] > 0 && curve->c[1] + 2 * curve->c[2] * survey->points[survey->count / 10].level < 0;
    return isfinite(curve->c[0] + curve->c[1] + curve->c[2]) && curve->c[0] > 0 && !has_trough;
}

static struct parabola fitted(const struct floor_survey *survey, struct parabola curve, int terms)
{
    measure_gaps(survey, &curve);
    for (int round = 0; round < FITTING_ROUNDS; round++) {
        curve = refitted(survey, curve, terms);
        if (!is_plausible(survey, &curve))
            return (struct parabola){.thickness = -INFINITY};
        measure_gaps(survey, &curve);
    }
    curve.thickness = thickness_at(survey, 0);
    return curve;
}

/* Tries three laws: constant noise, photon noise and speckle. Each law also starts a free line and a free
 * parabola. */
static struct parabola thickest_curve(const struct floor_survey *survey)
{
    double middle = survey->middle, best_score = -INFINITY;
    const struct parabola laws[] = {{.c = {1}}, {.c = {middle, 1}}, {.c = {middle * middle, 2 * middle, 1}}};
    struct parabola best = laws[0];
    for (size_t law = 0; law < (middle > 0 ? COUNT(laws) : 1); law++) {
        struct parabola start = lifted(survey, laws[law]);
        for (int terms = 1; terms <= TERMS; terms++) {
            struct parabola curve = terms == 1 ? start : fitted(survey, start, terms);
            double score = curve.thickness - PRICE_OF_TERM * (terms == 1 ? law > 0 : terms);
            if (score > best_score) {
                best_score = score;
                best = curve;
            }
        }
    }
    return best;
}

/* Returns the median power of the tiles that have weight, after dividing each by the curve's growth. */
static double median_power(const struct floor_survey *survey, const struct parabola *curve, enum part part,
                           int band)
{
    size_t count = 0;
    for (const struct floor_point *point = survey->points; point < survey->points + survey->count; point++)
        if (point->weight > 0)
            survey->values[count++] =
                point->tile->power[part][band] * curve->c[0] / curve_at(curve, point->level);
    /* This is Wilson and Hilferty's ratio for a sum of squares. */
    double median_over_mean = pow(1 - 2 / (9 * bands[band].size), 3);
    return count ? select_rank(survey->values, count, count / 2) / median_over_mean : 0;
}

static struct floor describe(const struct floor_survey *survey, struct parabola curve)
{
    measure_gaps(survey, &curve);
    for (struct floor_point *point = survey->points; point < survey->points + survey->count; point++)
        point->weight *= nearness(survey, point->gap);
    struct floor floor = {{.level = (float)survey->middle,
                           .slope = (float)(curve.c[1] / curve.c[0]),
                           .bend = (float)(curve.c[2] / curve.c[0])},
                          .thickness = curve.thickness};
    for (enum part part = 0; part < PARTS; part++)
        for (int band = 0; band < BANDS; band++)
            floor.power[part][band] = median_power(survey, &curve, part, band);
    double count = 0;
    for (const struct floor_point *point = survey->points; point < survey->points + survey->count; point++)
        if (point->weight > 0)
            floor.evenness += (point->tile->evenness - floor.evenness) / ++count;
    return floor;
}

/* Returns the log power under which the calm tiles of a bin lie. */
static double calm_limit(const struct floor_survey *survey, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        survey->values[i - first] = survey->points[i].power;
    return select_rank(survey->values, end - first, (size_t)(CALM * (double)(end - first)));
}

/* Gives a weight to the calm tiles of each bin only, and returns the median of the bins' limits as a
 * power. */
static double keep_calm(const struct floor_survey *survey)
{
    size_t bins = MIN(LEVEL_BINS, survey->count);
    double limits[LEVEL_BINS];
    for (size_t bin = 0; bin < bins; bin++) {
        size_t first = bin * survey->count / bins, end = (bin + 1) * survey->count / bins;
        limits[bin] = calm_limit(survey, first, end);
        for (size_t i = first; i < end; i++)
            survey->points[i].weight = survey->points[i].power <= limits[bin];
    }
    return exp(select_rank(limits, bins, bins / 2));
}

/* A camera's noise is strongest in the middle tones. A curve that turns up at the ends is following texture.
 */
static struct parabola calmest_curve(struct floor_survey *survey)
{
    struct parabola level = {.c = {keep_calm(survey)}};
    survey->spread = CALM_SPREAD;
    struct parabola arch = fitted(survey, level, TERMS);
    return isfinite(arch.thickness) && arch.c[2] < 0 ? arch : level;
}

bool floor_find(const struct list *tiles, struct band_span span, enum floor_choice choice,
                struct floor *floor)
{
    struct floor_survey survey;
    bool has_room = survey_open(&survey, tiles, span);
    if (has_room)
        *floor =
            describe(&survey, choice == FLOOR_CALMEST ? calmest_curve(&survey) : thickest_curve(&survey));
    survey_close(&survey);
    return has_room;
}
