/* What the steps between neighbouring samples say of the noise, before there is a fit. */
#pragma once

#include "line/line.h"

/* More samples of one value than this come from a sensor that is stuck or saturated. */
enum { LONGEST_RUN = 12 };

struct step_noise {
    double deviation; /* a robust guess */
    double floor;     /* the least that counts; positive */
};

/* `scratch` holds a value for each sample. */
struct step_noise noise_of_steps(const struct line *line, size_t channel, double *scratch);

/* The same as root mean squares over the channels. */
struct step_noise noise_of_all_steps(const struct line *line, double *scratch);

/* A robust guess at the variance from second differences, which no slope disturbs. Every sample has weight.
 */
double noise_of_bends(const struct line *line, double *scratch);

/* What pure noise seldom gains from its best jump, or loses at its worst sample, in variances summed over the
 * channels: a bound on the largest of n chi-squares, with room for the doubt in a variance from few samples.
 */
double noise_price(double samples, size_t channels);

double line_known_samples(const struct line *line);
