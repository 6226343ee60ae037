/* A fitting's model and prices: those that were given, and the rest from the data. */
#pragma once

#include "signal/fit_state.h"

/* Of the noise, for the series' scale and weights; 0 if it is unknown. */
double given_variance(const struct fitting *self);

/* Finds the seasons that are given or pay, and takes them out of the samples. */
ths_status prices_choose_season(struct fitting *self);

/* Sets the line's lambda and kappa, and the trend's course. */
ths_status prices_set(struct fitting *self);
