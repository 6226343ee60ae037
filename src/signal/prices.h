/* Choosing a signal's lambda and kappa from the signal. */
#pragma once

#include "descent/line.h"

/* A robust guess at the noise's deviation in one channel; positive. `scratch` holds a value for each sample.
 */
double signal_noise(const struct line *line, size_t channel, double *scratch);

/* Sets the line's kappa, and its lambda if that is 0. `sigma` is the noise's deviation, or 0 if unknown. */
ths_status signal_choose_prices(struct line *line, double sigma, struct job *job);
