#include "image/settings.h"

#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "photo/dejpeg.h"
#include "photo/noise.h"
#include "solve/solver.h"

#include <math.h>

void ths_image_options_init(ths_image_options *options)
{
    *options = (ths_image_options){.mu = 0.03,
                                   .alpha = 200,
                                   .effort = THS_EFFORT_NORMAL,
                                   .max_steps = 100000,
                                   .chroma = 1,
                                   .strength = 1};
}

ths_status ths_image_set_model(ths_image_options *options, double mu, double alpha, double lambda,
                               ths_error *error)
{
    TRY(check_between("mu", mu, 0, 1e15, error));
    TRY(check_between("alpha", alpha, 0, 1e15, error));
    TRY(check_between("lambda", lambda, 0, MAX_LAMBDA, error));
    if (mu > 0 && alpha > 0 && lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give at most two of mu, alpha and lambda = 2 / (alpha mu^2)");
    if (mu > 0)
        options->mu = mu;
    if (alpha > 0)
        options->alpha = alpha;
    if (lambda > 0 && mu > 0)
        options->alpha = 2 / (lambda * square(mu));
    else if (lambda > 0)
        options->mu = sqrt(2 / (options->alpha * lambda));
    return THS_OK;
}

/* With s the root of the megapixels, lambda grows by s^2 and 2 / alpha by s. */
void ths_image_resolve_relative(ths_image_options *options, size_t width, size_t height)
{
    double s = options->relative ? sqrt((double)width * (double)height / 1e6) : 1;
    options->mu /= sqrt(s);
    options->alpha /= s;
    options->relative = false;
}

struct model settings_model(const ths_image_options *options, const ths_image *in)
{
    ths_image_options resolved = *options;
    ths_image_resolve_relative(&resolved, in->width, in->height);
    return (struct model){resolved.mu, resolved.alpha};
}

double settings_tol(const ths_image_options *options, const ths_image *out)
{
    if (options->tol > 0)
        return options->tol;
    return fmin(out->type == THS_TYPE_U8 ? 5e-4 : 2e-5, options->mu);
}

static ths_status check_numbers(const ths_image_options *options, const ths_image *in, ths_error *error)
{
    TRY(check_between("mu", options->mu, 1e-15, 1e15, error));
    TRY(check_between("alpha", options->alpha, 1e-15, 1e15, error));
    TRY(check_lambda(settings_model(options, in), error));
    TRY(check_between("tol", options->tol, 0, 1, error));
    TRY(check_between("antialias", options->antialias, 0, 1, error));
    TRY(check_between("chroma", options->chroma, 1e-3, 1e3, error));
    TRY(check_between("detail", options->detail, -1e3, 1e3, error));
    TRY(check_between("descreen", options->descreen, 0, 100, error));
    TRY(check_between("stops", options->stops, 0, 1000, error));
    TRY(check_between("outliers", options->outliers, THS_OUTLIERS_AUTO, THS_OUTLIERS_KEEP, error));
    TRY(check_between("level", options->level, 0, 1, error));
    TRY(noise_check(&options->noise, error));
    TRY(check_between("start", options->start, THS_START_SEARCH, THS_START_ZERO, error));
    TRY(check_between("solver", options->solver, THS_SOLVER_AUTO, THS_SOLVER_CHOLMOD, error));
    TRY(check_between("effort", options->effort, THS_EFFORT_FAST, THS_EFFORT_BEST, error));
    TRY(check_between("wrap", options->wrap, THS_WRAP_NONE, THS_WRAP_XY, error));
    return check_between("max_steps", (double)options->max_steps, 1, INFINITY, error);
}

const char *first_clash(const struct clash *clashes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (clashes[i].is_set)
            return clashes[i].name;
    return NULL;
}

static ths_status check_tone_mapping(const ths_image_options *options, const ths_image *in, ths_error *error)
{
    if (options->stops == 0)
        return THS_OK;
    if (in->channels != 1 && in->channels != 3)
        return FAIL(error, THS_ERROR_ARGUMENT, "tone mapping needs a grey or RGB picture");
    const struct clash others[] = {
        {options->regions || options->min_area || options->level > 0 || options->contours,
         "regions or a drawing"},
        {options->only, "`only`"},
        {options->dejpeg, "`dejpeg`"},
        {options->per_channel, "`per-channel`"},
        {options->adaptive, "`adaptive`"},
        {noise_exists(&options->noise), "denoising"}};
    const char *other = first_clash(others, COUNT(others));
    if (other)
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "tone mapping does not go with %s; map the tones in a run of its own", other);
    return THS_OK;
}

ths_status settings_check(const ths_image *in, const ths_image *out, const ths_image_options *options,
                          ths_error *error)
{
    TRY(view_check(in, "input", error));
    TRY(view_check_output(out, in, error));
    if (out->channels != in->channels)
        return FAIL(error, THS_ERROR_ARGUMENT, "the output must have as many channels as the input");
    if (options->dejpeg && options->mask)
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "dejpeg would bring back what the mask leaves out; give only one of them");
    if (options->dejpeg)
        TRY(dejpeg_check(options->dejpeg, in, error));
    if (options->guide)
        TRY(view_check_companion(options->guide, "guide", in, error));
    if (options->mask)
        TRY(view_check_companion(options->mask, "mask", in, error));
    if (options->only)
        TRY(view_check_companion(options->only, "picture for `only`", in, error));
    TRY(check_numbers(options, in, error));
    TRY(check_tone_mapping(options, in, error));
    if (options->start == THS_START_ZERO && options->effort != THS_EFFORT_BEST)
        TRY(solver_check(THS_SOLVER_FFT, error));
    return solver_check(options->solver, error);
}
