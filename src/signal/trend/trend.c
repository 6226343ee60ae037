#include "signal/trend/trend.h"

#include "base/alloc.h"
#include "signal/ramps.h"
#include "signal/trend/profile.h"
#include "signal/trend/search.h"

/* A slow jump has a calm stretch on each side that is this many times as long, a factor set by judgement. */
enum { CALM_FACTOR = 2 };

static double price_on(const struct line *line)
{
    return line->kappa * (double)line->channels;
}

void trend_return(struct trend *trend, struct signal_series *series)
{
    series_add(series, series->samples, 1, trend->values);
    alloc_free(trend->values);
    trend->values = NULL;
}

/* A slope that neither wanders nor breaks must gain as much as a jump costs. */
static bool weigh_slope(struct track track, bool *pays)
{
    double with, without;
    *pays = true;
    if (track.dynamics.slope_wander > 0 || track_count(&track, KINK))
        return true;
    struct track flat = track;
    flat.dynamics.has_slope = false;
    if (!profile_cost(&track, &with) || !profile_cost(&flat, &without))
        return false;
    *pays = without - with > price_on(track.line);
    return true;
}

static bool take_out(struct trend *trend, struct signal_series *series)
{
    struct track track = trend_track(trend, series);
    size_t channels = series->line.channels;
    bool pays;
    if (!weigh_slope(track, &pays))
        return false;
    if (!pays)
        return true;
    trend->values = alloc_zeroed(series->line.length, channels * sizeof(double));
    if (!trend->values || !profile_slopes(&track, series->x))
        return false;
    for (size_t row = 1; row < series->line.length; row++)
        for (size_t at = row * channels; at < (row + 1) * channels; at++) {
            double before = series->x[at - channels],
                   after = trend->breaks[row] & KINK ? before : series->x[at];
            trend->values[at] =
                trend->values[at - channels] + track_link(&track, row).time * (before + after) / 2;
        }
    series_add(series, series->samples, -1, trend->values);
    return true;
}

/* The result tells whether the slopes between the kinks at `first` and `last` lie outside those before and
 * after. */
static bool overshoots(const double *slopes, size_t first, size_t last, size_t channels)
{
    double sum = 0;
    for (size_t at = first * channels; at < last * channels; at++)
        sum += (slopes[at] - slopes[(first - 1) * channels + at % channels]) *
               (slopes[at] - slopes[last * channels + at % channels]);
    return sum > 0;
}

/* A short, steep stretch between calm ones is a slow jump. Its rows get jumps in place of its kinks, and are
 * left to the line solver and the ramps. One kink stays for the polish to judge. */
static void mark_slow_jumps(const struct track *track, const double *slopes)
{
    size_t length = track->line->length;
    for (size_t before = 0, first = track_next(track, 0, KINK), after; first < length; first = after) {
        size_t last = first;
        while ((after = track_next(track, last, KINK)) < length && after <= first + LONGEST_RAMP)
            last = after;
        size_t calm = MIN(first - before, after - last);
        before = last;
        if (calm < CALM_FACTOR * (last - first) || !overshoots(slopes, first, last, track->line->channels))
            continue;
        memset(track->breaks + first, JUMP, last + 1 - first);
        track->breaks[last] |= KINK;
    }
}

/* A kink is dropped if it gains less than a kink costs in the row of a jump. */
static bool drop_idle_kinks(const struct track *track)
{
    size_t count = track_count(track, KINK);
    struct evidence *kinks = alloc_bulk(count + 1, sizeof *kinks);
    bool has_room = kinks && (!count || profile_evidence(track, KINK, 0, kinks));
    for (size_t i = 0; has_room && i < count; i++)
        if (kinks[i].gain < (PRICE_OF_BOTH - 1) * price_on(track->line))
            track->breaks[kinks[i].row] &= JUMP;
    alloc_free(kinks);
    return has_room;
}

bool trend_find(struct trend *trend, struct signal_series *series, unsigned kinds)
{
    struct track track = trend_track(trend, series);
    struct break_search search = {price_on(&series->line), .kinds = kinds};
    if (!search_breaks(&track, search) || !profile_polish(&track, search.price, kinds, NULL))
        return false;
    if (track_count(&track, KINK)) {
        if (!profile_polish(&track, search.price, kinds, NULL) || !profile_slopes(&track, series->x))
            return false;
        mark_slow_jumps(&track, series->x);
    }
    return drop_idle_kinks(&track) && take_out(trend, series);
}

bool trend_take_jumps(struct trend *trend, const uint8_t *jumps, size_t length)
{
    bool differs = false;
    for (size_t row = 0; row < length; row++) {
        differs |= (trend->breaks[row] & JUMP) != jumps[row];
        trend->breaks[row] = (trend->breaks[row] & KINK) | jumps[row];
    }
    return differs;
}

bool trend_follow(struct trend *trend, struct signal_series *series, const uint8_t *jumps, bool *has_changed)
{
    bool differs = trend_take_jumps(trend, jumps, series->line.length);
    if (!trend->dynamics.has_slope || !(differs || *has_changed))
        return true;
    *has_changed = true;
    trend_return(trend, series);
    return take_out(trend, series);
}
