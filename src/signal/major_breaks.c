#include "signal/major_breaks.h"

#include "base/alloc.h"
#include "signal/trend/likelihood.h"
#include "signal/trend/profile.h"
#include "signal/trend/search.h"

#include <math.h>

/* A major break must explain this share of the signal's sum of squares. This price and JUMP_SURCHARGE were
 * chosen by their effect on annotated series of the Turing Change Point Dataset, and the other constants by
 * judgement. */
#define MAJOR_BREAK_SHARE 0.02

/* A signal wanders far if its wander over the whole time exceeds FAR_WANDER noise variances, or if its noise
 * has a correlation over FAR_CORRELATION. */
#define FAR_WANDER 10
#define FAR_CORRELATION 0.75

/* A jump costs this many usual prices more, if all the noise comes from the signal's own steps. */
#define JUMP_SURCHARGE 40

/* A major break is a jump if it gains this many variances in the chosen model, and otherwise a kink. */
#define LEAST_JUMP_GAIN 6

/* A bend is smooth, and no break, if a parabola leaves less than this share of the misfit that a kink
 * leaves. */
#define SMOOTH_SHARE 0.25

/* A slope's wander w takes the middle of a span t off its chord with the variance w t^3 / 48. */
bool major_breaks_are_sought(const struct signal_fit *fitting)
{
    const struct signal_series *series = &fitting->series;
    const struct dynamics *dynamics = &fitting->explanation.dynamics;
    double span = series_time(series->times, series->line.length - 1);
    double wander = span * (dynamics->level_wander + dynamics->slope_wander * square(span) / 48);
    bool is_free = fitting->request.slopes == SLOPES_ANY && !fitting->request.given_prices;
    return is_free && (wander > FAR_WANDER || fitting->explanation.correlation > FAR_CORRELATION);
}

/* The result is what a major break must gain on this line. The season counts in the sum of squares. */
static double price_of_major_break(const struct line *line, const double *season)
{
    size_t channels = line->channels;
    double sum = 0;
    for (size_t c = 0; c < channels; c++) {
        double mass = 0, mean = 0;
        for (size_t i = 0; i < line->length; i++) {
            mass += line->weights[i];
            mean += line->weights[i] * line->samples[i * channels + c];
        }
        for (size_t i = 0, at = c; i < line->length; i++, at += channels)
            sum += line->weights[i] * square(line->samples[at] + (season ? season[at] : 0) - mean / mass);
    }
    return fmax(MAJOR_BREAK_SHARE * sum, line->kappa * (double)channels);
}

/* About this share of a sample's innovation comes from the signal's own steps, and not from white noise. */
static double share_of_wander(const struct explanation *explanation)
{
    double q = explanation->dynamics.level_wander + 2 * sqrt(explanation->dynamics.slope_wander),
           gain = (sqrt(q * q + 4 * q) - q) / 2;
    return 1 - (1 - square(gain)) * (1 - square(explanation->correlation));
}

double major_breaks_jump_price(const struct signal_fit *fitting)
{
    const struct line *line = &fitting->series.line;
    return fmin(price_of_major_break(line, fitting->season.values) / (double)line->channels,
                (1 + JUMP_SURCHARGE * share_of_wander(&fitting->explanation)) * line->kappa);
}

/* The result is the misfit of a line plus a multiple of |t|^power to x, within `reach` rows of `row`. */
static double misfit_of_bend(const struct signal_series *series, size_t row, size_t reach, int power)
{
    size_t channels = series->line.channels;
    double misfit = 0, count = (double)(2 * reach + 1);
    for (size_t c = 0; c < channels; c++) {
        double y = 0, yy = 0, ty = 0, tt = 0, g = 0, gg = 0, gy = 0;
        for (size_t i = row - reach; i <= row + reach; i++) {
            double t = (double)i - (double)row, bend = power == 1 ? fabs(t) : t * t,
                   value = series->x[i * channels + c] - series->x[row * channels + c];
            y += value;
            yy += value * value;
            ty += t * value;
            tt += t * t;
            g += bend;
            gg += bend * bend;
            gy += bend * value;
        }
        misfit += yy - y * y / count - ty * ty / tt - square(gy - g * y / count) / (gg - g * g / count);
    }
    return misfit;
}

static void drop_smooth_bends(const struct signal_series *series, uint8_t *breaks, const uint8_t *fixed)
{
    size_t length = series->line.length;
    for (size_t before = 0, row = 0, after = 1; after <= length; after++) {
        if (after < length && !breaks[after])
            continue;
        size_t reach = MIN(row - before, after - 1 - row) / 2;
        if (reach >= 2 && !fixed[row] &&
            misfit_of_bend(series, row, reach, 2) < SMOOTH_SHARE * misfit_of_bend(series, row, reach, 1))
            breaks[row] = 0;
        before = row;
        row = after;
    }
}

/* Every known row counts alike, as it does to the eye. */
static bool find_broken_line(const struct signal_fit *fitting, const uint8_t *fixed)
{
    struct line line = fitting->series.line;
    double *weights = alloc_bulk(line.length, sizeof *weights);
    if (!weights)
        return false;
    for (size_t i = 0; i < line.length; i++)
        weights[i] = line.weights[i] > 0;
    line.weights = weights;
    struct track track = {&line, fitting->series.times, {.has_slope = true}, fitting->trend.breaks};
    struct break_search search = {price_of_major_break(&line, fitting->season.values), JUMP_AND_KINK,
                                  .keeps_breaks = true};
    bool has_room =
        search_breaks(&track, search) && profile_polish(&track, search.price, search.kinds, fixed);
    alloc_free(weights);
    return has_room;
}

/* Each new break becomes either a jump or a kink. Options that limit the jumps allow only new kinks. */
static bool settle_kinds(const struct signal_fit *fitting, const uint8_t *fixed)
{
    const ths_signal_options *options = fitting->options;
    struct track track = trend_track(&fitting->trend, &fitting->series);
    bool may_jump =
        options->method == THS_METHOD_EXACT && options->min_length <= 1 && options->max_jumps == SIZE_MAX;
    double least = LEAST_JUMP_GAIN * fitting->explanation.variance *
                   correlation_length(fitting->explanation.correlation);
    size_t count = track_count(&track, JUMP);
    struct evidence *jumps = alloc_bulk(count + 1, sizeof *jumps);
    bool has_room = jumps && (!count || profile_evidence(&track, JUMP, 0, jumps));
    for (size_t i = 0; has_room && i < count; i++) {
        size_t row = jumps[i].row;
        bool is_jump = may_jump && jumps[i].gain > least;
        track.breaks[row] = fixed[row] ? fixed[row] : is_jump ? JUMP : KINK;
    }
    alloc_free(jumps);
    return has_room;
}

bool major_breaks_add(struct signal_fit *fitting)
{
    size_t length = fitting->series.line.length;
    uint8_t *fixed = alloc_bulk(length, 1);
    bool has_room = fixed && find_broken_line(fitting, memcpy(fixed, fitting->trend.breaks, length));
    if (has_room && fitting->trend.dynamics.slope_wander > 0)
        drop_smooth_bends(&fitting->series, fitting->trend.breaks, fixed);
    has_room = has_room && settle_kinds(fitting, fixed);
    alloc_free(fixed);
    return has_room;
}
