/* What a filter from each end tells: the fit's slopes, and the cost of a break in any other place. Each
 * function gives false if memory runs out. */
#pragma once

#include "signal/trend/track.h"

static inline size_t profile_bytes_a_row(size_t channels)
{
    return state_size(channels) + sizeof(double);
}

/* `slopes` receives the fit's just after each row, like the samples. */
bool profile_slopes(const struct track *track, double *slopes);

/* The fit's cost, without the prices of its breaks. */
bool profile_cost(const struct track *track, double *cost);

/* Gives each break the cheapest place and kind between its neighbours, or drops it. Only `kinds` are made.
 * Rows that `fixed` marks, if it is not null, stay as they are. */
bool profile_polish(const struct track *track, double price, unsigned kinds, const uint8_t *fixed);

struct evidence {
    size_t row, earliest, latest;
    double gain; /* by which the cost would rise without it */
};

/* Writes the evidence for each break of one kind, in order. Its interval holds the rows that cost at most
 * `tolerance` more than the best. */
bool profile_evidence(const struct track *track, unsigned kind, double tolerance, struct evidence *evidence);
