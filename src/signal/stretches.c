/* The variance of the steps is constant between changes, which have a price. Viterbi's method finds the
 * likeliest path over a ladder of variances. A step d on the rung v costs d^2 / v + log v. A stray step, from
 * a jump or an outlier, fits no rung, and costs log d^2 + STRAY_PRICE on every rung. */
#include "signal/stretches.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "signal/noise.h"

#include <math.h>

/* Each rung has twice the variance of the one below, and MIDDLE_RUNG has the median's. A quantile is taken
 * from up to MEDIAN_SAMPLES steps, and needs FEWEST_STEPS. That at 1 / LOW_RANK shows the resolution. */
enum { RUNGS = 32, MIDDLE_RUNG = 16, MEDIAN_SAMPLES = 10001, LOW_RANK = 20, FEWEST_STEPS = 5 };
/* Prices are in units of -2 log likelihood. CHANGE_PRICE was chosen on synthetic signals, the rest by
 * judgement. */
#define STRAY_PRICE 7.0
#define LARGEST_USUAL_SQUARE 15.0  /* A squared step of more variances than this is a stray. */
#define USUAL_SHARE 0.8            /* At least this share of the steps are no strays. */
#define SQUARE_AT_USUAL_SHARE 1.64 /* A squared normal step has this many variances at that quantile. */
#define SHORT_SIGNAL 100           /* A signal of fewer rows pays for a change as if it had this many. */
#define CHANGE_PRICE 4.0           /* A change of variance costs this many times ln n. */

struct variance_ladder {
    double variances[RUNGS], inverses[RUNGS], logs[RUNGS];
    double change_price;
};

static double median_of(double *values, size_t count)
{
    return count ? select_rank(values, count, count / 2) : 0;
}

static double median_slope(const struct signal_series *series, size_t channel)
{
    const struct line *line = &series->line;
    size_t count = 0;
    for (size_t i = 1; i < line->length; i += divide_up(line->length, MEDIAN_SAMPLES)) {
        double time = series_time(series->times, i) - series_time(series->times, i - 1);
        const double *sample = line->samples + i * line->channels + channel;
        if (line->weights[i] > 0 && line->weights[i - 1] > 0 && time > 0)
            series->x[count++] = (*sample - *(sample - line->channels)) / time;
    }
    return median_of(series->x, count);
}

/* `squares` receives the variance that the step to each sample suggests, without the drift, or NaN if there
 * is no such step. */
static void square_steps(const struct signal_series *series, double *squares)
{
    const struct line *line = &series->line;
    for (size_t i = 0; i < line->length; i++)
        squares[i] = NAN;
    for (size_t c = 0; c < line->channels; c++) {
        double slope = median_slope(series, c);
        for (size_t i = 0, last = SIZE_MAX; i < line->length; i++) {
            if (!(line->weights[i] > 0))
                continue;
            if (last != SIZE_MAX) {
                double step =
                    line->samples[i * line->channels + c] - line->samples[last * line->channels + c];
                double drift = slope * (series_time(series->times, i) - series_time(series->times, last));
                double share = (1 / line->weights[i] + 1 / line->weights[last]) * (double)line->channels;
                squares[i] = (c ? squares[i] : 0) + square(step - drift) / share;
            }
            last = i;
        }
    }
}

/* A sensor that is stuck or saturated says nothing of its noise. */
static void forget_long_runs(const struct line *line, double *squares)
{
    for (size_t start = 0, end; start < line->length; start = end) {
        for (end = start + 1; end < line->length && rows_are_equal(line, start, end);)
            end++;
        for (size_t i = start + 1; end - start > LONGEST_RUN && i < end; i++)
            squares[i] = NAN;
    }
}

/* Among many steps, the small ones show the resolution, even if it is not the same throughout. */
static struct variance_ladder ladder_for(const struct signal_series *series, const double *squares)
{
    const struct line *line = &series->line;
    double least = series->least_variance;
    size_t count = 0;
    for (size_t i = 0; i < line->length; i += divide_up(line->length, MEDIAN_SAMPLES))
        if (squares[i] > least)
            series->x[count++] = squares[i];
    double middle = median_of(series->x, count) / (line->channels > 1 ? 1 : square(MEDIAN_OF_NORMAL));
    if (count >= FEWEST_STEPS)
        least = fmax(least, select_rank(series->x, count, count / LOW_RANK) / 6);
    struct variance_ladder ladder = {.change_price =
                                         CHANGE_PRICE * log((double)MAX(line->length, SHORT_SIGNAL))};
    for (int rung = 0; rung < RUNGS; rung++) {
        ladder.variances[rung] = fmax(least, ldexp(middle, rung - MIDDLE_RUNG));
        ladder.inverses[rung] = 1 / ladder.variances[rung];
        ladder.logs[rung] = log(ladder.variances[rung]);
    }
    return ladder;
}

/* `best` receives the cheapest rung at each sample, and `changed` a bit for each rung that was reached from
 * the last sample's cheapest. */
static void viterbi_forward(const struct variance_ladder *ladder, const double *squares, size_t length,
                            uint8_t *best, uint32_t *changed)
{
    double costs[RUNGS] = {0}, least = 0;
    for (size_t i = 0; i < length; i++) {
        best[i] = i ? best[i - 1] : MIDDLE_RUNG;
        changed[i] = 0;
        if (isnan(squares[i]))
            continue;
        double stray = STRAY_PRICE + log(MAX(squares[i], ladder->variances[0])),
               limit = least + ladder->change_price;
        uint32_t bits = 0;
        for (int rung = 0; rung < RUNGS; rung++) {
            bits |= (uint32_t)(costs[rung] > limit) << rung;
            double fit = squares[i] * ladder->inverses[rung] + ladder->logs[rung];
            costs[rung] = MIN(costs[rung], limit) + MIN(fit, MAX(stray, ladder->logs[rung] + 1));
        }
        int cheapest = best[i];
        for (int rung = 0; rung < RUNGS; rung++)
            cheapest = costs[rung] < costs[cheapest] ? rung : cheapest;
        least = costs[cheapest];
        best[i] = (uint8_t)cheapest;
        changed[i] = bits;
    }
}

/* A stretch's squares are replaced by the mean of those that are no strays. */
static void settle(const struct variance_ladder *ladder, int rung, double *squares, size_t count,
                   double *scratch)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i += divide_up(count, MEDIAN_SAMPLES))
        if (!isnan(squares[i]))
            scratch[known++] = squares[i];
    double variance = ladder->variances[rung];
    if (known >= FEWEST_STEPS)
        variance = fmax(variance, select_rank(scratch, known, (size_t)(USUAL_SHARE * (double)known)) /
                                      SQUARE_AT_USUAL_SHARE);
    double sum = variance, taken = 1;
    for (size_t i = 0; i < count; i++)
        if (squares[i] < LARGEST_USUAL_SQUARE * variance) {
            sum += squares[i];
            taken++;
        }
    for (size_t i = 0; i < count; i++)
        squares[i] = MAX(sum / taken, ladder->variances[0]);
}

bool stretches_measure(const struct signal_series *series, double *variances)
{
    size_t length = series->line.length;
    uint8_t *best = alloc_bulk(length, 1);
    uint32_t *changed = alloc_bulk(length, sizeof *changed);
    bool has_room = best && changed;
    if (has_room) {
        square_steps(series, variances);
        forget_long_runs(&series->line, variances);
        struct variance_ladder ladder = ladder_for(series, variances);
        viterbi_forward(&ladder, variances, length, best, changed);
        for (size_t end = length, start; end > 0; end = start) {
            int rung = best[end - 1];
            for (start = end - 1; start > 0 && !(changed[start] >> rung & 1);)
                start--;
            settle(&ladder, rung, variances + start, end - start, series->x);
        }
    }
    alloc_free(best);
    alloc_free(changed);
    return has_room;
}

bool stretches_weigh(struct signal_series *series, const double *variances, double *usual, double *ratio)
{
    size_t length = series->line.length, count = 0;
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < length; i++) {
        least = MIN(least, variances[i]);
        most = MAX(most, variances[i]);
    }
    for (size_t i = 0; i < length; i += divide_up(length, MEDIAN_SAMPLES))
        series->x[count++] = variances[i];
    *usual = median_of(series->x, count);
    *ratio = sqrt(most / least);
    if (most == least)
        return true;
    if (!series_need_links(series))
        return false;

    /* A step joins two samples, and either may be the noisy one. */
    for (size_t i = 0; i < length; i++) {
        series->weights[i] *= *usual / MAX(variances[i], variances[MIN(i + 1, length - 1)]);
        series->links[i] *= *usual / variances[i];
    }
    return true;
}
