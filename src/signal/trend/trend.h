/* The trend is the running sum of the slope. The trend is taken out of the samples, so that the line solver
 * finds the jumps and the level in the rest. trend_find and trend_follow return false if memory runs out. */
#pragma once

#include "signal/trend/track.h"

struct trend {
    struct dynamics dynamics;
    uint8_t *breaks; /* Each row has its JUMP and KINK bits. */
    double *values;  /* The values are shaped like the samples, or null without a slope. */
};

static inline struct track trend_track(const struct trend *trend, const struct signal_series *series)
{
    return (struct track){&series->line, series->times, trend->dynamics, trend->breaks};
}

/* trend_find searches for breaks of these kinds at the line's kappa, and takes the trend out of the samples.
 * series->x is overwritten. */
bool trend_find(struct trend *trend, struct signal_series *series, unsigned kinds);

/* If `jumps` are new or `has_changed` is set, a trend with a slope is refitted to its own kinks and these
 * jumps, and `has_changed` is then set. series->x is overwritten. */
bool trend_follow(struct trend *trend, struct signal_series *series, const uint8_t *jumps, bool *has_changed);

/* `jumps` replace the jumps among the trend's breaks. The result tells whether they differed. */
bool trend_take_jumps(struct trend *trend, const uint8_t *jumps, size_t length);

/* The trend goes back into the samples, and its values are freed. */
void trend_return(struct trend *trend, struct signal_series *series);
