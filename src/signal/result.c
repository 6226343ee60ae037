#include "signal/result.h"

#include "base/util.h"
#include "signal/outliers.h"

#include <math.h>

static ths_segment describe(const struct series *series, size_t column, size_t start, size_t end)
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

ths_signal_result *result_make(ths_signal_result numbers, const struct series *series,
                               const struct line_solver *solver, const struct list *outliers,
                               const double *slopes)
{
    size_t columns = series->line.channels, count = solver->jump_count + 1;
    ths_signal_result *result =
        alloc_zeroed(1, sizeof *result + columns * (count * sizeof(ths_segment) + sizeof(double)) +
                            (count + outliers->count) * sizeof(size_t));
    if (!result)
        return NULL;
    ths_segment *segments = (ths_segment *)(result + 1);
    double *drift = (double *)(segments + columns * count);
    size_t *jumps = (size_t *)(drift + columns), *rows = jumps + count;
    *result = numbers;
    for (size_t i = 0; i < series->line.length; i++)
        if (solver->starts[i])
            jumps[result->jump_count++] = i;
    jumps[count - 1] = series->line.length;
    for (; result->outlier_count < outliers->count; result->outlier_count++)
        rows[result->outlier_count] = ((const struct outlier *)outliers->items)[result->outlier_count].row;
    for (size_t c = 0; c < columns; c++) {
        drift[c] = slopes[c] == 0 ? 0 : slopes[c] * series->scales[c] / series->time_step;
        for (size_t i = 0; i < count; i++)
            segments[c * count + i] = describe(series, c, i ? jumps[i - 1] : 0, jumps[i]);
    }
    result->jumps = jumps;
    result->outliers = rows;
    result->drift = drift;
    result->segments = segments;
    return result;
}
