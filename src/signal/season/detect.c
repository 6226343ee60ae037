/* The samples are averaged into bins, at widths that grow until they cover the signal. Differences of the
 * bins are free of the trend, and clipping them removes jumps and spikes. A season is a peak of their
 * spectrum that stands out from its surroundings. Only some thousand frequencies are needed, so they are
 * summed directly. */
#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "signal/season/season.h"

#include <math.h>
#include <string.h>

/* The bins widen WIDENING times from one spectrum to the next. A season must repeat FEWEST_CYCLES times, and
 * its highest peak may be any harmonic up to HIGHEST_HARMONIC. All constants here were set by judgement: a
 * false season costs only the time of a trial, and a missed one is lost. */
enum { MOST_BINS = 1024, FEWEST_BINS = 16, WIDENING = 4, FEWEST_CYCLES = 3, HIGHEST_HARMONIC = 6 };

/* The spectrum has OVERSAMPLING points for each cycle over the bins. A peak's surroundings reach SURROUNDINGS
 * cycles to each side. */
enum { OVERSAMPLING = 4, SURROUNDINGS = 12, MOST_POINTS = OVERSAMPLING * MOST_BINS / 2 + 1 };

/* The highest peak must have PEAK_RATIO + ln(bins) times the mean power of its surroundings. A peak whose
 * place is known must have KNOWN_PEAK_RATIO times that power. */
#define PEAK_RATIO 4.0
#define KNOWN_PEAK_RATIO 8.0

/* Steps are clipped at this many times the upper quartile of their distances from the median. */
#define CLIP 3.0

struct spectrum {
    size_t bins, points;
    double width; /* A bin is this many usual steps wide. */
    double steps[MOST_BINS], masses[MOST_BINS], scratch[MOST_BINS];
    double power[MOST_POINTS], coefficients[MOST_POINTS], last[MOST_POINTS], last_but_one[MOST_POINTS];
};

/* Each bin gets the step to the next bin. A step across empty bins is shared evenly. */
static void take_steps(struct spectrum *self, const struct signal_series *series, size_t channel)
{
    double *sums = self->scratch;
    memset(sums, 0, sizeof self->scratch);
    memset(self->masses, 0, sizeof self->masses);
    memset(self->steps, 0, sizeof self->steps);
    for (size_t i = 0; i < series->line.length; i++) {
        double place = (series_time(series->times, i) + 0.5) / self->width;
        if (place >= (double)self->bins)
            break;
        sums[(size_t)place] += series->weights[i] * series->samples[i * series->line.channels + channel];
        self->masses[(size_t)place] += series->weights[i];
    }
    for (size_t bin = 0, last = SIZE_MAX; bin < self->bins; bin++) {
        if (!(self->masses[bin] > 0))
            continue;
        sums[bin] /= self->masses[bin];
        for (size_t i = last; i < bin; i++)
            self->steps[i] = (sums[bin] - sums[last]) / (double)(bin - last);
        last = bin;
    }
}

/* The steps are clipped and scaled to [-1, 1], centred, and tapered at the ends. */
static void clip_steps(struct spectrum *self)
{
    size_t count = self->bins;
    double median = select_rank(memcpy(self->scratch, self->steps, sizeof self->steps), count, count / 2),
           mean = 0;
    for (size_t i = 0; i < count; i++)
        self->scratch[i] = fabs(self->steps[i] - median);
    double limit = CLIP * select_rank(self->scratch, count, 3 * count / 4);
    for (size_t i = 0; i < count; i++) {
        self->steps[i] = limit > 0 ? CLAMP((self->steps[i] - median) / limit, -1, 1) : 0;
        mean += self->steps[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++)
        self->steps[i] = (self->steps[i] - mean) * sin(PI * ((double)i + 0.5) / (double)count);
}

/* Goertzel's recurrence runs for all frequencies side by side. */
static void add_power(struct spectrum *self)
{
    size_t points = self->points;
    for (size_t k = 0; k < points; k++) {
        self->coefficients[k] = 2 * cos(2 * PI * (double)k / (double)(OVERSAMPLING * self->bins));
        self->last[k] = self->last_but_one[k] = 0;
    }
    for (size_t i = 0; i < self->bins; i++) {
        double step = self->steps[i];
        for (size_t k = 0; k < points; k++) {
            double next = step + self->coefficients[k] * self->last[k] - self->last_but_one[k];
            self->last_but_one[k] = self->last[k];
            self->last[k] = next;
        }
    }
    for (size_t k = 0; k < points; k++)
        self->power[k] += square(self->last[k]) + square(self->last_but_one[k]) -
                          self->coefficients[k] * self->last[k] * self->last_but_one[k];
}

/* Prominence is a point's power over the mean power of its surroundings, which is estimated from their
 * median. */
static double prominence(struct spectrum *self, size_t point)
{
    size_t count = 0, reach = (size_t)OVERSAMPLING * SURROUNDINGS;
    for (size_t k = MAX(point, reach + OVERSAMPLING) - reach; k < MIN(point + reach + 1, self->points);
         k += OVERSAMPLING / 2)
        self->scratch[count++] = self->power[k];
    double mean = select_rank(self->scratch, count, count / 2) / log(2);
    return mean > 0 ? self->power[point] / mean : 0;
}

static bool is_peak(const struct spectrum *self, size_t point)
{
    return self->power[point] > self->power[point - 1] &&
           (point + 1 == self->points || self->power[point] >= self->power[point + 1]);
}

struct peak {
    double period, prominence;
};

/* Differences favour the harmonics, so the lowest peak that divides this one is the season. */
static double fundamental_period(struct spectrum *self, size_t point)
{
    size_t harmonic = HIGHEST_HARMONIC;
    for (; harmonic > 1; harmonic--) {
        size_t lower = (point + harmonic / 2) / harmonic;
        bool has_peak = lower >= (size_t)OVERSAMPLING * FEWEST_CYCLES &&
                        (is_peak(self, lower - 1) || is_peak(self, lower) || is_peak(self, lower + 1));
        if (has_peak && prominence(self, lower) > KNOWN_PEAK_RATIO)
            break;
    }
    return self->width * (double)(OVERSAMPLING * self->bins * harmonic) / (double)point;
}

static struct peak highest_peak(struct spectrum *self)
{
    size_t best = 0;
    double least = PEAK_RATIO + log((double)self->bins);
    for (size_t point = (size_t)OVERSAMPLING * FEWEST_CYCLES - 1; point < self->points; point++) {
        double ratio = is_peak(self, point) ? prominence(self, point) : 0;
        best = ratio > least ? point : best;
        least = fmax(least, ratio);
    }
    return best ? (struct peak){fundamental_period(self, best), least} : (struct peak){0};
}

bool season_detect(const struct signal_series *series, double *period)
{
    struct spectrum *self = alloc_bulk(1, sizeof *self);
    if (!self)
        return false;
    double span = series_time(series->times, series->line.length - 1) + 1;
    struct peak best = {0};
    for (int scale = 0; span >= FEWEST_BINS * (self->width = pow(WIDENING, scale)); scale++) {
        self->bins = (size_t)fmin(span / self->width, MOST_BINS);
        self->points = OVERSAMPLING * self->bins / 2 + 1;
        memset(self->power, 0, sizeof self->power);
        for (size_t c = 0; c < series->line.channels; c++) {
            take_steps(self, series, c);
            clip_steps(self);
            add_power(self);
        }
        /* Wide bins show a shorter season under a false period. */
        struct peak peak = highest_peak(self);
        bool is_blind = best.period > 0 && best.period < 2 * WIDENING * self->width;
        best = peak.prominence > best.prominence && !is_blind ? peak : best;
    }
    *period = best.period;
    alloc_free(self);
    return true;
}
