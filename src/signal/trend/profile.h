/* A Kalman filter from each end gives the fit's slopes, and the cost of a break in any other place. Each
 * function returns false if memory runs out. */
#pragma once

#include "signal/trend/track.h"

static inline size_t profile_bytes_a_row(size_t channels)
{
    return state_size(channels) + sizeof(double);
}

/* `slopes` receives the fit's slope just after each row, and is shaped like the samples. */
bool profile_slopes(const struct track *track, double *slopes);

/* `cost` receives the fit's cost, without the prices of its breaks. */
bool profile_cost(const struct track *track, double *cost);

/* Each break gets the cheapest place and kind between its neighbours, or is dropped. Only `kinds` are made.
 * Rows that `fixed` marks stay as they are; `fixed` may be null. */
bool profile_polish(const struct track *track, double price, unsigned kinds, const uint8_t *fixed);

struct evidence {
    size_t row, earliest, latest;
    double gain; /* The cost would rise by this much without the break. */
};

/* `evidence` receives an item for each break of one kind, in order. An item's interval holds the rows that
 * cost at most `tolerance` more than the best. */
bool profile_evidence(const struct track *track, unsigned kind, double tolerance, struct evidence *evidence);
