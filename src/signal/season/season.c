#include "signal/season/season.h"
#include "base/alloc.h"

#include <string.h>

static void sum_cycles(const struct season *season, const struct signal_series *series)
{
    memset(season->values, 0, series->line.length * series->line.channels * sizeof(double));
    for (size_t i = 0; i < season->count; i++)
        series_add(series, season->values, 1, season->cycles[i].values);
}

bool season_add(struct season *season, struct signal_series *series, double period, bool is_given)
{
    size_t row_size = series->line.channels * sizeof(double);
    struct cycle *cycle = &season->cycles[season->count++];
    *cycle = (struct cycle){period, is_given, .values = alloc_zeroed(series->line.length, row_size)};
    season->values = season->values ? season->values : alloc_bulk(series->line.length, row_size);
    if (!cycle->values || !season->values)
        return false;
    cycle_start(cycle, series);
    sum_cycles(season, series);
    return true;
}

void season_take_back(struct season *season, struct signal_series *series)
{
    struct cycle *cycle = &season->cycles[--season->count];
    series_add(series, series->samples, 1, cycle->values);
    alloc_free(cycle->values);
    *cycle = (struct cycle){0};
    if (season->count)
        sum_cycles(season, series);
    else
        season_free(season);
}

double season_follow(struct season *season, struct signal_series *series, const double *trend)
{
    double gain = 0;
    for (size_t i = 0; i < season->count; i++)
        gain += cycle_follow(&season->cycles[i], series, trend);
    sum_cycles(season, series);
    return gain;
}

void season_free(struct season *season)
{
    for (size_t i = 0; i < season->count; i++)
        alloc_free(season->cycles[i].values);
    alloc_free(season->values);
    *season = (struct season){0};
}
