#include "signal/result.h"

#include "base/alloc.h"
#include "base/util.h"
#include "signal/changes.h"
#include "signal/circle.h"
#include "signal/outliers.h"

#include <math.h>

static ths_segment describe(const struct signal_series *series, size_t column, size_t start, size_t end)
{
    size_t channels = series->line.channels;
    double level = 0, known = 0, mean_time = 0, origin = series_time(series->times, start);
    for (size_t i = start; i < end; i++) {
        level += series->x[i * channels + column] / (double)(end - start);
        known += series->weights[i] > 0;
        mean_time += series->weights[i] > 0 ? series_time(series->times, i) - origin : 0;
    }
    mean_time = origin + mean_time / fmax(known, 1);
    double spread = 0, covariance = 0, misfit = 0, scale = series->scales[column];
    for (size_t i = start; i < end; i++)
        if (series->weights[i] > 0) {
            double time = series_time(series->times, i) - mean_time,
                   sample = series->samples[i * channels + column];
            spread += square(time);
            covariance += time * (sample - level);
            misfit += square(sample - series->x[i * channels + column]);
        }
    return (ths_segment){.row = start,
                         .rows = end - start,
                         .level = series->centres[column] + scale * level,
                         .slope = spread > 0 ? scale * covariance / spread / series->time_step : 0,
                         .deviation = scale * sqrt(misfit / fmax(known - 1, 1))};
}

/* Each call hands out the next part of the block. Parts with doubles are taken first, which keeps them
 * aligned. */
static void *take(char **rest, size_t count, size_t size)
{
    void *part = *rest;
    *rest += count * size;
    return part;
}

static const size_t *take_rows(char **rest, const struct changes *changes)
{
    size_t *rows = take(rest, changes->count, sizeof *rows);
    for (size_t i = 0; i < changes->count; i++)
        rows[i] = changes->items[i].row;
    return rows;
}

static const ths_change *take_changes(char **rest, const struct changes *changes, size_t columns)
{
    ths_change *copy = take(rest, changes->count * columns, sizeof *copy);
    return changes->count ? memcpy(copy, changes->items, changes->count * columns * sizeof *copy) : copy;
}

static const size_t *take_outliers(char **rest, const struct list *outliers)
{
    size_t *rows = take(rest, outliers->count, sizeof *rows);
    for (size_t i = 0; i < outliers->count; i++)
        rows[i] = ((const struct outlier *)outliers->items)[i].row;
    return rows;
}

static const ths_segment *take_segments(char **rest, const struct signal_fit *fitting,
                                        const struct changes *jumps)
{
    const struct signal_series *series = &fitting->series;
    ths_segment *segments = take(rest, series->line.channels * (jumps->count + 1), sizeof *segments),
                *segment = segments;
    for (size_t c = 0; c < series->line.channels; c++) {
        double modulo = fitting->options->modulo, start = circle_start(fitting->in, c, modulo);
        for (size_t i = 0; i <= jumps->count; i++, segment++) {
            *segment = describe(series, c, i ? jumps->items[i - 1].row : 0,
                                i < jumps->count ? jumps->items[i].row : series->line.length);
            segment->level = circle_wrap(segment->level, start, modulo);
        }
    }
    return segments;
}

static const double *take_drift(char **rest, const struct signal_fit *fitting)
{
    const struct signal_series *series = &fitting->series;
    size_t columns = series->line.channels, last = series->line.length - 1;
    double *drift = take(rest, columns, sizeof *drift),
           span = series_time(series->times, last) * series->time_step;
    for (size_t c = 0; fitting->trend.values && c < columns; c++)
        drift[c] = fitting->trend.values[last * columns + c] * series->scales[c] / span;
    return drift;
}

static const double *take_season(char **rest, const struct signal_fit *fitting, size_t count)
{
    double *season = take(rest, count, sizeof *season);
    for (size_t i = 0; i < count; i++)
        season[i] = fitting->season.values[i] * fitting->series.scales[i % fitting->series.line.channels];
    return count ? season : NULL;
}

static ths_signal_result *assemble(const struct signal_fit *fitting, const struct changes *jumps,
                                   const struct changes *kinks)
{
    const struct signal_series *series = &fitting->series;
    size_t columns = series->line.channels, changes = jumps->count + kinks->count,
           season = fitting->season.values ? series->line.length * columns : 0;
    size_t bytes = columns * ((jumps->count + 1) * sizeof(ths_segment) + changes * sizeof(ths_change)) +
                   (columns + season) * sizeof(double) + (changes + fitting->outliers.count) * sizeof(size_t);
    ths_signal_result *result = alloc_zeroed(1, sizeof *result + bytes);
    if (!result)
        return NULL;
    char *rest = (char *)(result + 1);
    *result = fitting->numbers;
    result->jump_count = jumps->count;
    result->kink_count = kinks->count;
    result->outlier_count = fitting->outliers.count;
    for (size_t i = 0; i < fitting->season.count; i++)
        result->periods[i] = fitting->season.cycles[i].period;
    result->period = result->periods[0];
    result->sought_outliers = fitting->request.drops_outliers;
    result->sought_kinks = fitting->request.slopes >= SLOPES_ANY;
    result->segments = take_segments(&rest, fitting, jumps);
    result->jump_changes = take_changes(&rest, jumps, columns);
    result->kink_changes = take_changes(&rest, kinks, columns);
    result->drift = take_drift(&rest, fitting);
    result->season = take_season(&rest, fitting, season);
    result->jumps = take_rows(&rest, jumps);
    result->kinks = take_rows(&rest, kinks);
    result->outliers = take_outliers(&rest, &fitting->outliers);
    return result;
}

ths_signal_result *result_make(const struct signal_fit *fitting)
{
    struct changes jumps = {0}, kinks = {0};
    ths_signal_result *result =
        changes_describe(fitting, &jumps, &kinks) ? assemble(fitting, &jumps, &kinks) : NULL;
    alloc_free(jumps.items);
    alloc_free(kinks.items);
    return result;
}
