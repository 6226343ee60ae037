#include "signal/series.h"

#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"
#include "signal/circle.h"
#include "signal/noise.h"

#include <math.h>
#include <string.h>

#define LONGEST_TIME_SPAN 1e15 /* Beyond this many usual steps, a double cannot tell neighbours apart. */

/* A time may lie this many steps off an even grid. A month's first day lies up to three days off. */
#define MOST_JITTER 0.12

static ths_status load_weights(struct signal_series *series, const ths_matrix *in,
                               const ths_signal_options *options, ths_error *error)
{
    for (size_t i = 0; i < in->rows; i++) {
        series->weights[i] = options->weights ? options->weights[i] : 1;
        for (size_t c = 0; c < in->columns; c++)
            if (isnan(*matrix_at(in, i, c)))
                series->weights[i] = 0;
            else if (fabs(*matrix_at(in, i, c)) > 1e140)
                return FAIL(error, THS_ERROR_DATA,
                            "sample %zu is infinite or over 1e140; make it a missing value", i + 1);
        series->missing += series->weights[i] == 0;
        series->top_weight = MAX(series->top_weight, series->weights[i]);
    }
    if (series->missing == in->rows)
        return FAIL(error, THS_ERROR_DATA, "every sample is missing");
    for (size_t i = 0; options->weights && i < in->rows; i++)
        series->weights[i] =
            series->weights[i] > 0 ? fmax(series->weights[i] / series->top_weight, 1e-30) : 0;
    return THS_OK;
}

/* The centre is the median of up to 1001 known samples. The result is the largest distance from it. */
static double centre_column(struct signal_series *series, const ths_matrix *in, size_t c, double modulo)
{
    size_t count = 0, every = divide_up(in->rows - series->missing, 1001);
    double largest = 0;
    for (size_t i = 0, wait = 0; i < in->rows; i++)
        if (series->weights[i] > 0 && wait-- == 0) {
            series->x[count++] = *matrix_at(in, i, c);
            wait = every - 1;
        }
    series->centres[c] = select_rank(series->x, count, count / 2);
    for (size_t i = 0; i < in->rows; i++)
        series->samples[i * in->columns + c] =
            series->weights[i] > 0 ? *matrix_at(in, i, c) - series->centres[c] : 0;
    if (modulo > 0)
        circle_unwrap(&series->line, series->samples, c, modulo);
    for (size_t i = 0; i < in->rows; i++)
        largest = MAX(largest, fabs(series->samples[i * in->columns + c]));
    return largest;
}

static void load_samples(struct signal_series *series, const ths_matrix *in,
                         const ths_signal_options *options)
{
    double largest = 0, first_noise = 1;
    for (size_t c = 0; c < in->columns; c++) {
        double reach = centre_column(series, in, c, options->modulo);
        double noise = options->equalise ? noise_of_steps(&series->line, c, series->x).deviation : 1;
        first_noise = c ? first_noise : noise;
        series->scales[c] = noise / first_noise;
        largest = fmax(largest, reach / series->scales[c]);
    }
    for (size_t c = 0; c < in->columns; c++) {
        series->scales[c] *= largest > 1e-140 ? ldexp(1, ilogb(largest)) : 1;
        for (size_t i = 0; i < in->rows; i++)
            series->samples[i * in->columns + c] /= series->scales[c];
    }
}

bool series_need_links(struct signal_series *series)
{
    if (series->links)
        return true;
    series->line.links = series->links = arena_take(&series->arena, series->line.length, sizeof(double));
    for (size_t i = 0; series->links && i < series->line.length; i++)
        series->links[i] = 1;
    return series->links;
}

/* The usual step is the mean of the steps that are near the median step. */
static double usual_step(double *steps, size_t count)
{
    double median = select_rank(steps, count, count / 2), excess = 0, near = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(steps[i] - median) < 2 * MOST_JITTER * median) {
            excess += steps[i] - median;
            near++;
        }
    return median + excess / near;
}

/* Months, years and rounded times are even steps, but for a little jitter. Such times are moved onto the
 * grid. */
static void snap_to_grid(struct signal_series *series)
{
    size_t last = series->line.length - 1;
    double *places = series->x;
    places[0] = 0;
    for (size_t i = 1; i <= last; i++)
        places[i] = places[i - 1] + round(series->times[i] - series->times[i - 1]);
    double step = series->times[last] / places[last];
    for (size_t i = 1; i <= last; i++)
        if (!(fabs(series->times[i] - step * places[i]) < MOST_JITTER))
            return;
    memcpy(series->times, places, (last + 1) * sizeof *places);
    series->time_step *= step;
}

/* A random walk's variance grows with the time, so a link's stiffness falls with it. */
static ths_status load_times(struct signal_series *series, const double *times, ths_error *error)
{
    size_t length = series->line.length, count = 0;
    double direction = times[length - 1] < times[0] ? -1 : 1;
    for (size_t i = 1; i < length; i++) {
        double step = direction * (times[i] - times[i - 1]);
        if (!(step >= 0 && isfinite(step)))
            return FAIL(error, THS_ERROR_DATA,
                        "time %zu is missing or out of order; sort the rows, or leave the times out", i + 1);
        if (step > 0)
            series->x[count++] = step;
    }
    if (!count)
        return THS_OK;
    series->time_step = direction * usual_step(series->x, count);
    if (!((times[length - 1] - times[0]) / series->time_step < LONGEST_TIME_SPAN))
        return FAIL(error, THS_ERROR_DATA, "the times span over %g of their usual steps; leave them out",
                    LONGEST_TIME_SPAN);
    series->times = arena_take(&series->arena, length, sizeof(double));
    if (!series->times || !series_need_links(series))
        return FAIL_MEMORY(error);
    for (size_t i = 1; i < length; i++)
        series->times[i] = (times[i] - times[0]) / series->time_step;
    snap_to_grid(series);
    for (size_t i = 1; i < length; i++)
        series->links[i] = 1 / fmax(series->times[i] - series->times[i - 1], LEAST_TIME_STEP);
    return THS_OK;
}

ths_status series_load(struct signal_series *series, const ths_matrix *in, const ths_signal_options *options,
                       ths_error *error)
{
    size_t row_size = size_product(in->columns, sizeof(double));
    *series = (struct signal_series){.time_step = 1};
    series->samples = arena_take(&series->arena, in->rows, row_size);
    series->x = arena_take(&series->arena, in->rows, row_size);
    series->weights = arena_take(&series->arena, in->rows, sizeof(double));
    series->centres = arena_take(&series->arena, 1, row_size);
    series->scales = arena_take(&series->arena, 1, row_size);
    if (series->arena.failed)
        return FAIL_MEMORY(error);
    series->line = (struct line){in->rows, in->columns, series->samples, series->weights,
                                 .min_length = options->min_length};
    TRY(load_weights(series, in, options, error));
    load_samples(series, in, options);
    return options->times ? load_times(series, options->times, error) : THS_OK;
}

void series_add(const struct signal_series *series, double *to, double sign, const double *values)
{
    for (size_t i = 0; values && i < series->line.length * series->line.channels; i++)
        to[i] += sign * values[i];
}
