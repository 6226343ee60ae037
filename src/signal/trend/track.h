/* A track is the model of level and slope on a line of samples. */
#pragma once

#include "signal/series.h"
#include "signal/trend/state.h"

/* The dynamics say how the signal moves between its breaks. Each wander is the variance of a step over the
 * noise's, and so the inverse of a lambda. Flat steps have neither a slope nor a wander, and a drift has only
 * the slope. */
struct dynamics {
    bool has_slope;
    double level_wander, slope_wander;
};

struct track {
    const struct line *line; /* Only the samples, weights and links are used. */
    const double *times;     /* Null means the row numbers. */
    struct dynamics dynamics;
    uint8_t *breaks; /* Each row has its JUMP and KINK bits. */
};

/* A kink costs as much as a jump. Both in one row share their place, and cost this many jumps, a price that
 * was chosen on synthetic signals. */
#define PRICE_OF_BOTH 1.35

static inline double price_of_breaks(unsigned breaks)
{
    return breaks == JUMP_AND_KINK ? PRICE_OF_BOTH : breaks != 0;
}

static inline const double *track_sample(const struct track *track, size_t row)
{
    return track->line->samples + row * track->line->channels;
}

/* The result is the first row after `row` with a break of these kinds, or the length if there is none. */
static inline size_t track_next(const struct track *track, size_t row, unsigned kinds)
{
    while (++row < track->line->length && !(track->breaks[row] & kinds))
        ;
    return MIN(row, track->line->length);
}

static inline size_t track_count(const struct track *track, unsigned kind)
{
    size_t count = 0;
    for (size_t row = 0; row < track->line->length; row++)
        count += (track->breaks[row] & kind) != 0;
    return count;
}

/* A link leads from one row to the next. track_link gives the link before a row. */
struct link {
    double time, level_variance, slope_variance;
    /* The slope's wander within a link of many steps adds this variance to the level. */
    double bend_variance;
};

INLINE struct link track_link(const struct track *track, size_t row)
{
    double softness = track->line->links ? 1 / track->line->links[row] : 1;
    double time = series_time(track->times, row) - series_time(track->times, row - 1),
           slope_variance = softness * track->dynamics.slope_wander;
    return (struct link){time, softness * track->dynamics.level_wander, slope_variance,
                         slope_variance * MAX(square(time) - 1, 0) / 12};
}

/* The slope wanders in the link's middle, so that a crossing is the same in both directions. */
INLINE void state_cross(struct state *state, struct link link, size_t channels)
{
    if (link.slope_variance > 0) {
        link.time /= 2;
        state_advance(state, link.time, channels);
        state_blur_slope(state, link.slope_variance);
    }
    state_advance(state, link.time, channels);
    if (link.level_variance + link.bend_variance > 0)
        state_blur_level(state, link.level_variance + link.bend_variance);
}
