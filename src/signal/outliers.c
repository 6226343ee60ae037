#include "signal/outliers.h"

#include "base/alloc.h"
#include "base/util.h"
#include "signal/noise.h"

/* The median's window is the shortest that outvotes two outliers. Those two may make suspects of a neighbour
 * on each side. Both lengths count known rows. */
enum { WINDOW = 5, LONGEST_SUSPECT_RUN = 4 };

static double median_of_five(const double v[WINDOW])
{
    double low = MAX(MIN(v[0], v[1]), MIN(v[2], v[3])), high = MIN(MAX(v[0], v[1]), MAX(v[2], v[3]));
    return CLAMP(v[4], MIN(low, high), MAX(low, high));
}

/* The result is the median of 0 and the window's four slopes. */
static double slope_in(const double values[WINDOW], const double times[WINDOW])
{
    double slopes[WINDOW] = {0};
    for (size_t i = 1; i < WINDOW; i++)
        slopes[i] = (values[i] - values[i - 1]) / MAX(times[i] - times[i - 1], LEAST_TIME_STEP);
    return median_of_five(slopes);
}

static double distance_from_median(const struct signal_series *series, const size_t window[WINDOW],
                                   size_t row)
{
    size_t channels = series->line.channels;
    double sum = 0, times[WINDOW], values[WINDOW];
    for (size_t i = 0; i < WINDOW; i++)
        times[i] = series_time(series->times, window[i]) - series_time(series->times, row);
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = 0; i < WINDOW; i++)
            values[i] = series->samples[window[i] * channels + c];
        double slope = slope_in(values, times);
        for (size_t i = 0; i < WINDOW; i++)
            values[i] -= slope * times[i];
        sum += square(series->samples[row * channels + c] - median_of_five(values));
    }
    return sum / (double)channels;
}

/* A run of more than LONGEST_SUSPECT_RUN suspects is a burst of noise, and is spared.
 * `places` holds the outliers' indices among the known rows. */
static void spare_runs(struct list *outliers, const size_t *places)
{
    struct outlier *items = outliers->items;
    size_t count = outliers->count;
    outliers->count = 0;
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && places[end] == places[end - 1] + 1;)
            end++;
        for (size_t i = first; end - first <= LONGEST_SUSPECT_RUN && i < end; i++)
            items[outliers->count++] = items[i];
    }
}

bool outliers_find(const struct signal_series *series, const double *variances, double least,
                   struct list *outliers)
{
    const struct line *line = &series->line;
    size_t *known = alloc_bulk(line->length, sizeof *known), count = 0;
    struct list places = {0};
    bool has_room = known;
    for (size_t i = 0; has_room && i < line->length; i++)
        if (line->weights[i] > 0)
            known[count++] = i;
    double price = noise_price((double)count, line->channels) / (double)line->channels;
    for (size_t i = 0; has_room && count >= WINDOW && i < count; i++) {
        size_t row = known[i], first = CLAMP(i, WINDOW / 2, count - 1 - WINDOW / 2) - WINDOW / 2;
        double variance = MAX(variances[row], variances[known[MIN(i + 1, count - 1)]]);
        struct outlier outlier = {row, line->weights[row], price * MAX(variance, least) / line->weights[row]};
        if (distance_from_median(series, known + first, row) > outlier.limit)
            has_room =
                list_append(outliers, &outlier, 1, sizeof outlier) && list_append(&places, &i, 1, sizeof i);
    }
    if (2 * outliers->count >= count) /* So many outliers mean that the variance is wrong. */
        outliers->count = 0;
    if (has_room && places.items)
        spare_runs(outliers, places.items);
    list_free(&places);
    alloc_free(known);
    return has_room;
}

void outliers_leave_out(struct signal_series *series, const struct list *outliers)
{
    struct outlier *items = outliers->items;
    for (size_t i = 0; i < outliers->count; i++) {
        items[i].weight = series->weights[items[i].row];
        series->weights[items[i].row] = 0;
    }
}

static double distance_from_fit(const struct signal_series *series, size_t row, size_t fit_row)
{
    size_t channels = series->line.channels;
    double sum = 0;
    for (size_t c = 0; c < channels; c++)
        sum += square(series->samples[row * channels + c] - series->x[fit_row * channels + c]);
    return sum / (double)channels;
}

/* A row without weight is fitted with the segment before it, but may belong to the next. */
static bool is_near_fit(const struct signal_series *series, const struct outlier *outlier)
{
    for (size_t row = outlier->row; row < MIN(outlier->row + 1 + WINDOW / 2, series->line.length); row++) {
        if (distance_from_fit(series, outlier->row, row) <= outlier->limit)
            return true;
        if (series->weights[row] > 0)
            break;
    }
    return false;
}

/* A sample between the fit's values on its two sides was taken while the signal jumped. */
static bool lies_within_jump(const struct signal_series *series, size_t row)
{
    size_t channels = series->line.channels;
    bool is_within = row > 0 && row + 1 < series->line.length;
    for (size_t at = row * channels; is_within && at < (row + 1) * channels; at++)
        is_within = (series->samples[at] - series->x[at - channels]) *
                        (series->samples[at] - series->x[at + channels]) <
                    0;
    return is_within;
}

bool outliers_review(struct signal_series *series, struct list *outliers)
{
    struct outlier *items = outliers->items;
    size_t count = outliers->count;
    outliers->count = 0;
    for (size_t i = 0; i < count; i++)
        if (is_near_fit(series, &items[i]) || lies_within_jump(series, items[i].row))
            series->weights[items[i].row] = items[i].weight;
        else
            items[outliers->count++] = items[i];
    return outliers->count < count;
}

void outliers_take_sides(const struct signal_series *series, const struct list *outliers, uint8_t *starts)
{
    for (size_t i = outliers->count; i-- > 0;) {
        size_t row = ((const struct outlier *)outliers->items)[i].row;
        bool may_move = row > 0 && row + 1 < series->line.length && starts[row + 1] && !starts[row];
        if (may_move && distance_from_fit(series, row, row + 1) < distance_from_fit(series, row, row)) {
            starts[row] = 1;
            starts[row + 1] = 0;
        }
    }
}
