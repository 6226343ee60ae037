/* The residual of the rest of the fit is folded over one period, and the harmonics are fitted to the fold one
 * at a time. The Gauss-Newton method refines the period. */
#include "signal/season/cycle.h"

#include "base/util.h"
#include "signal/noise.h"

#include <math.h>
#include <string.h>

/* A period is folded into PHASES bins, and its harmonics are fitted in SWEEPS sweeps. The period is first
 * refined on FIRST_CYCLES cycles or FIRST_ROWS rows, whichever is more, and then on spans that grow
 * SPAN_GROWTH times. The constants were set by judgement, except for GROWTH_PRICE. */
enum {
    MOST_HARMONICS = 16,
    PHASES = 512,
    SWEEPS = 6,
    FIRST_CYCLES = 16,
    STEPS_A_SPAN = 2,
    SPAN_GROWTH = 4,
    FIRST_ROWS = 1000,
    MOST_PASSES = 6
};

/* A pattern may grow with the level if that gains this many times ln n variances, a price that was chosen on
 * synthetic signals. */
#define GROWTH_PRICE 4
#define LEAST_SIZE 0.02 /* A pattern keeps at least this share of its usual size. */

/* A period within this many standard errors of a whole number is rounded. */
#define WHOLE_WITHIN 3.0

/* A pass that changes the fit by less than this many variances is the last. */
#define SETTLED 2.0

struct phasor {
    double cos, sin;
};

static struct phasor wave_at(double cycles)
{
    return (struct phasor){cos(2 * PI * cycles), sin(2 * PI * cycles)};
}

static struct phasor wave_times(struct phasor a, struct phasor b)
{
    return (struct phasor){a.cos * b.cos - a.sin * b.sin, a.cos * b.sin + a.sin * b.cos};
}

/* A pattern is one channel's cycle, fitted on the rows up to `end`. The phase is 0 in their middle. */
struct cycle_pattern {
    const struct signal_series *series;
    const double *values, *trend; /* Both were taken out of the samples. `trend` may be null. */
    size_t channel, end;
    double growth, usual_level;      /* The size is 1 + growth (level - usual_level). */
    double period, middle, variance; /* The variance is the residual's, at a weight of 1. */
    size_t highest, count;
    struct phasor harmonics[MOST_HARMONICS];
};

struct fold {
    double mass, mean, phase;
    struct phasor first, wave;
};

static double cycles_at(const struct cycle_pattern *self, size_t row)
{
    return (series_time(self->series->times, row) - self->middle) / self->period;
}

static double target_at(const struct cycle_pattern *self, size_t row)
{
    return self->series->x[row * self->series->line.channels + self->channel];
}

static double level_at(const struct cycle_pattern *self, size_t row)
{
    size_t at = row * self->series->line.channels + self->channel;
    return self->series->samples[at] + self->values[at] - self->series->x[at] +
           (self->trend ? self->trend[at] : 0);
}

static double size_at(const struct cycle_pattern *self, size_t row)
{
    return self->growth != 0 ? fmax(1 + self->growth * (level_at(self, row) - self->usual_level), LEAST_SIZE)
                             : 1;
}

/* The result is the sum of squares within the phase bins, round their means. */
static double fold_rows(const struct cycle_pattern *self, struct fold folds[PHASES])
{
    double squares = 0;
    for (size_t row = 0; row < self->end; row++) {
        double cycles = cycles_at(self, row), phase = cycles - floor(cycles), size = size_at(self, row);
        double weight = self->series->weights[row] * square(size), target = target_at(self, row) / size;
        struct fold *fold = &folds[MIN((size_t)(phase * PHASES), PHASES - 1)];
        fold->mass += weight;
        fold->mean += weight * target;
        fold->phase += weight * phase;
        squares += weight * square(target);
    }
    for (struct fold *fold = folds; fold < folds + PHASES; fold++)
        if (fold->mass > 0) {
            fold->mean /= fold->mass;
            fold->first = wave_at(fold->phase / fold->mass);
            squares -= fold->mass * square(fold->mean);
        }
    return fmax(squares, 0);
}

/* The harmonic that the folds' waves hold is refitted, and is dropped unless it gains `price`. */
static void fit_harmonic(struct fold folds[PHASES], struct phasor *harmonic, double price)
{
    double cc = 0, cs = 0, ss = 0;
    struct phasor sum = {0}, old = *harmonic;
    for (const struct fold *fold = folds; fold < folds + PHASES; fold++) {
        double rest = fold->mean + old.cos * fold->wave.cos + old.sin * fold->wave.sin;
        cc += fold->mass * square(fold->wave.cos);
        cs += fold->mass * fold->wave.cos * fold->wave.sin;
        ss += fold->mass * square(fold->wave.sin);
        sum.cos += fold->mass * rest * fold->wave.cos;
        sum.sin += fold->mass * rest * fold->wave.sin;
    }
    /* The ridge is needed at two rows a cycle, where the samples show only one of cosine and sine. */
    double ridge = 1e-6 * (cc + ss), determinant = (cc + ridge) * (ss + ridge) - cs * cs;
    struct phasor fit = {((ss + ridge) * sum.cos - cs * sum.sin) / determinant,
                         ((cc + ridge) * sum.sin - cs * sum.cos) / determinant};
    *harmonic = fit.cos * sum.cos + fit.sin * sum.sin > price ? fit : (struct phasor){0};
    for (struct fold *fold = folds; fold < folds + PHASES; fold++)
        fold->mean -= (harmonic->cos - old.cos) * fold->wave.cos + (harmonic->sin - old.sin) * fold->wave.sin;
}

static void fit_pattern(struct cycle_pattern *self)
{
    struct fold folds[PHASES] = {0};
    struct line rows = {.length = self->end, .weights = self->series->weights};
    double within = fold_rows(self, folds), samples = fmax(line_known_samples(&rows), 2);
    memset(self->harmonics, 0, sizeof self->harmonics);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        double squares = within;
        for (struct fold *fold = folds; fold < folds + PHASES; fold++) {
            squares += fold->mass * square(fold->mean);
            fold->wave = (struct phasor){1, 0};
        }
        self->variance = squares / samples;
        self->highest = self->count = 0;
        for (size_t k = 0; k < MOST_HARMONICS && (double)k + 1 < self->period / 2 + 0.1; k++) {
            for (struct fold *fold = folds; fold < folds + PHASES; fold++)
                fold->wave = wave_times(fold->wave, fold->first);
            fit_harmonic(folds, &self->harmonics[k], 2 * log(samples) * self->variance);
            bool matters = self->harmonics[k].cos != 0 || self->harmonics[k].sin != 0;
            self->highest = matters ? k + 1 : self->highest;
            self->count += matters;
        }
    }
}

/* `slope` receives the derivative by the cycles. */
static double shape_at(const struct cycle_pattern *self, size_t row, double *slope)
{
    struct phasor first = wave_at(cycles_at(self, row)), wave = first;
    double value = *slope = 0;
    for (size_t k = 0; k < self->highest; k++, wave = wave_times(wave, first)) {
        value += self->harmonics[k].cos * wave.cos + self->harmonics[k].sin * wave.sin;
        *slope += 2 * PI * (double)(k + 1) *
                  (self->harmonics[k].sin * wave.cos - self->harmonics[k].cos * wave.sin);
    }
    return value;
}

static double value_at(const struct cycle_pattern *self, size_t row, double *slope)
{
    double size = size_at(self, row), shape = shape_at(self, row, slope);
    *slope *= size;
    return size * shape;
}

/* The pattern's size is fitted as a linear function of the level. The result is false unless that gains its
 * price. */
static bool fit_growth(struct cycle_pattern *self)
{
    double mass = 0, level = 0, spread = 0, size = 0, covariance = 0, slope;
    for (size_t row = 0; row < self->end; row++) {
        double shape = shape_at(self, row, &slope), weight = self->series->weights[row],
               own = level_at(self, row);
        mass += weight * square(shape);
        level += weight * square(shape) * own;
        spread += weight * square(shape * own);
        size += weight * shape * target_at(self, row);
        covariance += weight * shape * target_at(self, row) * own;
    }
    spread -= square(level) / mass;
    covariance -= size * level / mass;
    if (!(spread > 0 && size > 0 &&
          square(covariance) / spread > GROWTH_PRICE * log((double)self->end) * self->variance))
        return false;
    self->usual_level = level / mass;
    self->growth = covariance / spread / (size / mass);
    return true;
}

static struct cycle_pattern pattern_of(const struct cycle *cycle, const struct signal_series *series,
                                       const double *trend, size_t channel, size_t end)
{
    struct cycle_pattern pattern = {series,
                                    cycle->values,
                                    trend,
                                    channel,
                                    end,
                                    .period = cycle->period,
                                    .middle = series_time(series->times, end - 1) / 2};
    fit_pattern(&pattern);
    if (pattern.count && fit_growth(&pattern))
        fit_pattern(&pattern);
    return pattern;
}

/* One Gauss-Newton step uses the rows up to `end`. The result is the period's standard error. */
static double refine_period(struct cycle *cycle, const struct signal_series *series, const double *trend,
                            size_t end)
{
    double pull = 0, leverage = 0;
    for (size_t c = 0; c < series->line.channels; c++) {
        struct cycle_pattern pattern = pattern_of(cycle, series, trend, c, end);
        for (size_t row = 0; pattern.highest && pattern.variance > 0 && row < end; row++) {
            double slope, rest = target_at(&pattern, row) - value_at(&pattern, row, &slope);
            double lever = slope * cycles_at(&pattern, row), weight = series->weights[row] / pattern.variance;
            pull += weight * lever * rest;
            leverage += weight * square(lever);
        }
    }
    if (!(leverage > 0))
        return INFINITY;
    double most = cycle->period / (4 * (series_time(series->times, end - 1) + 1));
    cycle->period = fmax(2, cycle->period / (1 + CLAMP(pull / leverage, -most, most)));
    return cycle->period / sqrt(leverage);
}

/* series->x must hold what the cycle should fit. The result is the weighted sum of squares of the cycle's
 * change. */
static double take_out(struct cycle *cycle, struct signal_series *series, const double *trend)
{
    size_t length = series->line.length, channels = series->line.channels;
    double change = 0, slope;
    if (!cycle->is_given) {
        double error = refine_period(cycle, series, trend, length);
        if (isfinite(error) && fabs(round(cycle->period) - cycle->period) < WHOLE_WITHIN * error)
            cycle->period = round(cycle->period);
    }
    cycle->harmonics = 0;
    cycle->variance = 0;
    for (size_t c = 0; c < channels; c++) {
        struct cycle_pattern pattern = pattern_of(cycle, series, trend, c, length);
        cycle->harmonics += pattern.count;
        cycle->variance += pattern.variance;
        for (size_t row = 0; row < length; row++) {
            double step = value_at(&pattern, row, &slope) - cycle->values[row * channels + c];
            cycle->values[row * channels + c] += step;
            series->samples[row * channels + c] -= step;
            change += series->weights[row] * square(step);
        }
    }
    return change;
}

/* x becomes the samples less their mean over one period round each. Near the ends that window stops moving,
 * and the mean goes on along a straight line. */
static void subtract_moving_mean(struct signal_series *series, double period, size_t channel)
{
    size_t length = series->line.length, channels = series->line.channels, from = 0, to = 0;
    double mass = 0, sum = 0, span = series_time(series->times, length - 1), width = round(period);
    const double *samples = series->samples + channel;
    double slope = (samples[(length - 1) * channels] - samples[0]) / fmax(span, 1), moment = 0;
    for (size_t row = 0; row < length; row++) {
        double time = series_time(series->times, row),
               start = CLAMP(time - width / 2, 0, fmax(0, span + 1 - width));
        for (; to < length && series_time(series->times, to) < start + width; to++) {
            mass += series->weights[to];
            sum += series->weights[to] * samples[to * channels];
            moment += series->weights[to] * series_time(series->times, to);
        }
        for (; from < row && series_time(series->times, from) < start; from++) {
            mass -= series->weights[from];
            sum -= series->weights[from] * samples[from * channels];
            moment -= series->weights[from] * series_time(series->times, from);
        }
        series->x[row * channels + channel] =
            mass > 0 ? samples[row * channels] - sum / mass - slope * (time - moment / mass) : 0;
    }
}

static void set_targets(const struct cycle *cycle, struct signal_series *series)
{
    for (size_t c = 0; c < series->line.channels; c++)
        subtract_moving_mean(series, cycle->period, c);
    series_add(series, series->x, 1, cycle->values);
}

/* A period from a few cycles would lose the phase over many, so the period is refined on growing spans. Some
 * of the season leaks into the first moving mean, so the mean is taken again. */
void cycle_start(struct cycle *cycle, struct signal_series *series)
{
    size_t length = series->line.length;
    set_targets(cycle, series);
    for (size_t end = size_from(fmax(FIRST_CYCLES * cycle->period, FIRST_ROWS));
         !cycle->is_given && end < length; end *= SPAN_GROWTH)
        for (int step = 0; step < STEPS_A_SPAN; step++)
            refine_period(cycle, series, NULL, end);
    for (int pass = 1; take_out(cycle, series, NULL) > SETTLED * cycle->variance && pass < MOST_PASSES;
         pass++)
        set_targets(cycle, series);
}

/* x changes from the fit to what the fit leaves for the cycle. A second call changes x back. */
static void flip_x(const struct cycle *cycle, const struct signal_series *series)
{
    for (size_t i = 0; i < series->line.length * series->line.channels; i++)
        series->x[i] = series->samples[i] + cycle->values[i] - series->x[i];
}

double cycle_follow(struct cycle *cycle, struct signal_series *series, const double *trend)
{
    flip_x(cycle, series);
    double gain = take_out(cycle, series, trend);
    flip_x(cycle, series);
    return gain;
}
