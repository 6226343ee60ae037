#include "settings/options.h"

#include "base/util.h"

#include <math.h>

void options_resolve_lambda(struct options *options, bool keeps_mu)
{
    if (options->lambda > 0 && keeps_mu)
        options->alpha = 2 / (options->lambda * square(options->mu));
    else if (options->lambda > 0)
        options->mu = sqrt(2 / (options->alpha * options->lambda));
    options->lambda = 0;
}

/* With s the root of the megapixels, lambda grows by s^2 and 2 / alpha by s. */
void options_resolve_relative(struct options *options, double pixels)
{
    double s = options->relative ? sqrt(pixels / 1e6) : 1;
    options->mu /= sqrt(s);
    options->alpha /= s;
    options->was_relative |= options->relative;
    options->relative = false;
}

/* The default is an eighth of a level for 8 bits, and about one level of 16 bits for deeper output. */
double options_tol(const struct options *options, const ths_image *out)
{
    if (options->tol > 0)
        return options->tol;
    return fmin(out->type == THS_TYPE_U8 ? 5e-4 : 2e-5, options->mu);
}
