/* The likelihood is that of a track's samples, given its breaks, under autoregressive noise. */
#pragma once

#include "signal/trend/track.h"

/* With s^2 the noise's variance, -2 log likelihood = misfit / s^2 + n log s^2 + log_determinant, for each
 * channel. */
struct likelihood {
    double misfit, log_determinant;
};

/* The correlation length is the number of correlated samples that say as much of a level as one independent
 * sample. */
static inline double correlation_length(double correlation)
{
    return (1 + correlation) / (1 - correlation);
}

static inline size_t likelihood_scratch_bytes(size_t channels)
{
    return state_size(channels) + channels * sizeof(double);
}

/* Every sample must have weight. The wanders are relative to white noise with the same variance of a long
 * mean. */
struct likelihood likelihood_of(const struct track *track, double correlation, void *scratch);
