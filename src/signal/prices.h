/* A fit's model and prices are those that were given, and the rest come from the data. */
#pragma once

#include "signal/fitting.h"

/* The result is the given variance of the noise, in the series' scale and weights, or 0 if none was given. */
double given_variance(const struct signal_fit *self);

/* The seasons that are given, or that pay their price, are fitted and taken out of the samples. */
ths_status prices_choose_season(struct signal_fit *self);

/* prices_set sets the line's lambda and kappa, and the trend's dynamics. */
ths_status prices_set(struct signal_fit *self);
