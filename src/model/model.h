/* The model has the two parameters mu and alpha, and the energy
 *
 *   E(x) = alpha/2 sum over pixels w <x - b>  +  sum over links min(1, <difference of x> / mu^2)
 *
 * where <v> is the mean of v^2 over the channels. */
#pragma once

#include "base/error.h"

struct model {
    double mu, alpha;
};

/* lambda weighs a squared difference against a squared error, and is the square of the smoothing radius. */
static inline double model_lambda(struct model model)
{
    return 2 / (model.alpha * model.mu * model.mu);
}

/* kappa is the price of a cut link, in squared errors. */
static inline double model_kappa(struct model model)
{
    return 2 / model.alpha;
}

struct model model_from_prices(double lambda, double kappa);

/* A value outside `low` to `high` is refused, and so is NaN. */
ths_status check_between(const char *name, double value, double low, double high, ths_error *error);

/* Past this lambda, double precision cannot tell the data term from rounding. */
#define MAX_LAMBDA 1e12

ths_status check_lambda(struct model model, ths_error *error);
