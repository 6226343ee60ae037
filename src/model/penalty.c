/* The truncated Huber penalty is min(1, t^2 / mu^2). */
#include <math.h>
#include <thsmooth/thsmooth.h>

bool ths_threshold(double t, double mu)
{
    return fabs(t) > mu;
}

double ths_penalty(double t, double mu)
{
    return ths_threshold(t, mu) ? 1 : (t / mu) * (t / mu);
}

double ths_prox(double a, double mu, double s)
{
    double reach = mu * mu + 2 * s;
    return ths_threshold(a, sqrt(reach)) ? a : a * (mu * mu / reach);
}
