/* The steps between neighbouring samples give estimates of the noise before there is a fit. */
#pragma once

#include "line/line.h"

/* A longer run of equal samples is taken, by judgement, for a sensor that is stuck or saturated. */
enum { LONGEST_RUN = 12 };

struct step_noise {
    double deviation; /* The deviation is a robust guess. */
    double floor;     /* The deviation counts as at least this positive value. */
};

/* `scratch` holds a value for each sample. */
struct step_noise noise_of_steps(const struct line *line, size_t channel, double *scratch);

/* The result holds the root mean squares of noise_of_steps over the channels. */
struct step_noise noise_of_all_steps(const struct line *line, double *scratch);

/* Second differences, which no slope disturbs, give a robust guess at the variance. Every sample must have
 * weight. */
double noise_of_second_differences(const struct line *line, double *scratch);

/* Pure noise seldom gains more than this price from its best jump, or loses more at its worst sample. The
 * unit is variances, summed over the channels. The price bounds the largest of n chi-squares, with room for
 * the doubt in a variance from few samples. */
double noise_price(double samples, size_t channels);

double line_known_samples(const struct line *line);
