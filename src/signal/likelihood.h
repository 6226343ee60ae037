/* How likely a line's samples are, as a random walk with given jumps under autoregressive noise. */
#pragma once

#include "descent/line.h"

/* With s^2 the noise's variance, -2 log likelihood = misfit / s^2 + n log s^2 + log_determinant, for each
 * channel. */
struct likelihood {
    double misfit, log_determinant;
};

/* How many samples of correlated noise say as much of a level as one independent sample. */
static inline double correlation_length(double correlation)
{
    return (1 + correlation) / (1 - correlation);
}

/* Every sample has weight. The line's lambda is that of white noise with the same variance of a long mean.
 * `scratch` holds a value for each channel. */
struct likelihood likelihood_of(const struct line *line, const uint8_t *starts, double correlation,
                                double *scratch);
