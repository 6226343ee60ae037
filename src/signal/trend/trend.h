/* What the slope adds up to. It is taken out of the samples, so that the line solver finds the jumps and the
 * level in the rest. The functions give false if memory runs out. */
#pragma once

#include "signal/trend/track.h"

struct trend {
    struct course course;
    uint8_t *breaks; /* for each row */
    double *values;  /* shaped like the samples; null without a slope */
};

static inline struct track trend_track(const struct trend *trend, const struct series *series)
{
    return (struct track){&series->line, series->times, trend->course, trend->breaks};
}

/* Searches for breaks of these kinds at the line's kappa, and takes the trend out of the samples. Spoils
 * series->x. */
bool trend_find(struct trend *trend, struct series *series, unsigned kinds);

/* The same for the trend's own kinks and these jumps, if they are new or `has_changed` is set. Then it sets
 * that. */
bool trend_follow(struct trend *trend, struct series *series, const uint8_t *jumps, bool *has_changed);

/* Replaces the jumps among its breaks, and tells whether they differed. */
bool trend_take_jumps(struct trend *trend, const uint8_t *jumps, size_t length);

/* Puts the trend back into the samples, and forgets it. */
void trend_return(struct trend *trend, struct series *series);
