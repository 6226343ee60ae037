/* The model's two parameters, and what follows from them.
 *
 *   E(x) = alpha/2 sum over pixels w <x - b>  +  sum over links min(1, <difference of x> / mu^2)
 *
 * where <v> is the mean of v^2 over the channels. */
#pragma once

#include "base/error.h"

struct model {
    double mu, alpha;
};

/* The weight of a squared difference against a squared error: the smoothing radius, squared. */
static inline double model_lambda(struct model model)
{
    return 2 / (model.alpha * model.mu * model.mu);
}

/* The price of a cut link, in squared errors. */
static inline double model_kappa(struct model model)
{
    return 2 / model.alpha;
}

struct model model_from_prices(double lambda, double kappa);

/* Refuses a value that is not from `low` to `high`, NaN included. */
ths_status check_between(const char *name, double value, double low, double high, ths_error *error);

/* Past this, double precision cannot tell the data term from rounding. */
#define MAX_LAMBDA 1e12

ths_status check_lambda(struct model model, ths_error *error);
