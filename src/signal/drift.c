/* With S the fit for given jumps, the cost of samples f is f^T W (1 - S) f. For f - slope t that is least at
 * slope = g^T f / g^T t, where g = W (1 - S) t, and it is lower there by slope^2 g^T t. */
#include "signal/drift.h"

#include "base/util.h"
#include "signal/series.h"

#include <math.h>

/* Leaves g in the scratch, and returns g^T t. */
static double weigh_times(const struct drift *drift, const struct line_solver *solver,
                          const struct line *line)
{
    struct line clock = *line;
    double *g = drift->scratch, sum = 0;
    clock.channels = 1;
    clock.samples = g;
    for (size_t i = 0; i < line->length; i++)
        g[i] = series_time(drift->times, i);
    line_fit(solver, &clock, g);
    for (size_t i = 0; i < line->length; i++) {
        g[i] = line->weights[i] * (series_time(drift->times, i) - g[i]);
        sum += g[i] * series_time(drift->times, i);
    }
    return sum;
}

/* g sums to 0 in each segment, so a segment's level is taken out first: a huge one would leave its rounding.
 */
static double further_slope(const struct drift *drift, const struct line_solver *solver,
                            const struct line *line, size_t channel, double leverage)
{
    double sum = 0, level = NAN;
    for (size_t i = 0; i < line->length; i++) {
        double sample = line->samples[i * line->channels + channel];
        if (solver->starts[i] || isnan(level))
            level = line->weights[i] > 0 ? sample : NAN;
        sum += line->weights[i] > 0 ? drift->scratch[i] * (sample - level) : 0;
    }
    return sum / leverage;
}

static void add_slope(const struct drift *drift, const struct line *line, size_t channel, double slope,
                      double *values)
{
    for (size_t i = 0; slope != 0 && i < line->length; i++)
        values[i * line->channels + channel] += slope * series_time(drift->times, i);
}

bool drift_update(const struct drift *drift, const struct line_solver *solver, const struct line *line,
                  double *samples)
{
    double leverage = weigh_times(drift, solver, line), gain = 0, change = 0,
           price = line->kappa * (double)line->channels;
    if (!(leverage > 0))
        return false;
    for (size_t c = 0; c < line->channels; c++)
        gain += leverage * square(drift->slopes[c] + further_slope(drift, solver, line, c, leverage));
    for (size_t c = 0; c < line->channels; c++) {
        double further = gain > price ? further_slope(drift, solver, line, c, leverage) : -drift->slopes[c];
        add_slope(drift, line, c, -further, samples);
        drift->slopes[c] += further;
        change += leverage * square(further);
    }
    return change > price;
}

bool drift_exists(const struct drift *drift, size_t channels)
{
    for (size_t c = 0; c < channels; c++)
        if (drift->slopes[c] != 0)
            return true;
    return false;
}

void drift_add(const struct drift *drift, const struct line *line, double sign, double *values)
{
    for (size_t c = 0; c < line->channels; c++)
        add_slope(drift, line, c, sign * drift->slopes[c], values);
}
