#include "model/model.h"

#include <math.h>

struct model model_from_prices(double lambda, double kappa)
{
    return (struct model){.mu = sqrt(kappa / lambda), .alpha = 2 / kappa};
}

double ths_lambda(double mu, double alpha)
{
    return model_lambda((struct model){mu, alpha});
}

ths_status check_between(const char *name, double value, double low, double high, ths_error *error)
{
    if (value >= low && value <= high)
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT, "%s is %g, and must be from %g to %g", name, value, low, high);
}

ths_status check_lambda(struct model model, ths_error *error)
{
    if (model_lambda(model) <= MAX_LAMBDA * (1 + 1e-9))
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "lambda = 2 / (alpha mu^2) is %g, and must be at most %g; raise mu or alpha",
                model_lambda(model), MAX_LAMBDA);
}

bool ths_threshold(double t, double mu)
{
    return fabs(t) > mu;
}

/* The truncated Huber penalty is min(1, t^2 / mu^2). */
double ths_penalty(double t, double mu)
{
    return ths_threshold(t, mu) ? 1 : (t / mu) * (t / mu);
}

double ths_prox(double a, double mu, double s)
{
    double reach = mu * mu + 2 * s;
    return ths_threshold(a, sqrt(reach)) ? a : a * (mu * mu / reach);
}
