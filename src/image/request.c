#include "image/request.h"

#include "base/view.h"
#include "base/view_check.h"
#include "deblur/fourier.h"
#include "noise/curve.h"
#include "noise/jpeg.h"
#include "noise/noise.h"
#include "photo/dejpeg.h"
#include "photo/presets.h"
#include "photo/suit.h"
#include "solve/solver.h"

#include <math.h>
#include <string.h>

/* A voxel's sides may differ by at most this factor. */
#define MOST_SPACING_RATIO 1e3

/* By default, a drawing's smallest region has this many pixels, set by judgement to drop specks. */
enum { LEAST_SHAPE = 6 };

static ths_status check_voxels(const ths_image *in, ths_error *error)
{
    bool is_given = in->spacing[0] != 0 || in->spacing[1] != 0 || in->spacing[2] != 0;
    for (int axis = 0; is_given && axis < 3; axis++) {
        TRY(check_between("a voxel's side", in->spacing[axis], 1e-30, 1e30, error));
        TRY(check_between("the ratio of a voxel's sides", in->spacing[axis] / in->spacing[(axis + 1) % 3],
                          1 / MOST_SPACING_RATIO, MOST_SPACING_RATIO, error));
    }
    return check_between("the number of voxels", (double)in->width * (double)in->height * (double)in->depth,
                         0, UINT32_MAX - 1, error);
}

/* A companion of one plane serves for all of a volume. */
static ths_status check_companion(const ths_image *companion, const char *name, const ths_image *in,
                                  ths_error *error)
{
    if (!companion)
        return THS_OK;
    if (companion->depth && companion->depth != in->depth)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s has %zu planes, and the input %zu", name,
                    companion->depth, MAX(in->depth, 1));
    ths_image tall = view_tall(companion), alike = companion->depth ? view_tall(in) : *in;
    return view_check_companion(&tall, name, &alike, error);
}

ths_status request_check_views(const struct options *options, const ths_image *in, const ths_image *out,
                               ths_error *error)
{
    ths_image tall = in ? view_tall(in) : (ths_image){0};
    TRY(view_check(&tall, "input", error));
    if (in->depth)
        TRY(check_voxels(in, error));
    if (out && (out->channels != in->channels || out->depth != in->depth))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "the output must have as many channels and planes as the input");
    ths_image tall_out = out ? view_tall(out) : (ths_image){0};
    if (out)
        TRY(view_check_output(&tall_out, &tall, error));
    TRY(check_companion(options->guide, "guide", in, error));
    TRY(check_companion(options->mask, "mask", in, error));
    return check_companion(options->only, "picture for `only`", in, error);
}

static ths_status lay_over_preset(struct options *options, const ths_settings *settings, const ths_image *in,
                                  ths_error *error)
{
    if (!settings_give(settings, "dejpeg"))
        options->dejpeg =
            options->preset == THS_PRESET_CLIPART && options->quantisation && !options->mask && !in->depth;
    TRY(preset_apply(options, in, error));
    const struct row *row;
    for (size_t i = 0; (row = row_at(i)); i++)
        if (settings->is_given[i])
            row_copy(row, options, &settings->values);
    return THS_OK;
}

/* lambda takes the place of mu, or of alpha if mu is given. */
static bool is_overridden(const ths_settings *settings, const char *name)
{
    bool yields_to_lambda = strcmp(name, settings_give(settings, "mu") ? "alpha" : "mu") == 0;
    return settings_give(settings, name) || (yields_to_lambda && settings_give(settings, "lambda"));
}

/* Tells whether another strength would change a setting that was not given. */
static bool strength_acts(const ths_settings *settings, const ths_image *in)
{
    struct options weak = settings->values, strong = weak;
    ths_image shape = *in;
    shape.data = NULL;
    weak.strength = 1;
    strong.strength = 2;
    preset_apply(&weak, &shape, NULL);
    preset_apply(&strong, &shape, NULL);
    strong.strength = weak.strength;
    const struct row *row;
    for (size_t i = 0; (row = row_at(i)); i++)
        if (memcmp((char *)&weak + row->offset, (char *)&strong + row->offset, row->size) != 0 &&
            !is_overridden(settings, row->about.name))
            return true;
    return false;
}

/* A JPEG's coefficients constrain the result only if its blocks are whole, and the picture has no more noise
 * than the JPEG's own. */
static double jpeg_share(const struct options *options, const ths_settings *settings, const ths_image *in)
{
    bool is_whole =
        !options->mask && !options->wrap && !options->per_channel && options->descreen == 0 && !in->depth;
    bool is_wanted = options->quantisation && noise_exists(&options->noise) &&
                     !curve_suits(&options->noise) && !options->dejpeg &&
                     !settings_give(settings, "dejpeg") && !regions_are_asked(options);
    return is_wanted && is_whole && dejpeg_check(options->quantisation, in, NULL) == THS_OK
               ? jpeg_noise_share(options->quantisation, in, &options->noise)
               : 0;
}

static bool gives_model(const ths_settings *settings)
{
    return settings_give(settings, "mu") || settings_give(settings, "alpha") ||
           settings_give(settings, "lambda");
}

static bool gives_method(const ths_settings *settings)
{
    return settings_give(settings, "effort") || settings_give(settings, "max-steps");
}

/* Fills in the settings for regions that were not given. The released struct counts as giving the model. */
static ths_status suit_regions(struct options *options, const ths_settings *settings, const ths_image *in,
                               ths_error *error)
{
    bool is_traced =
        (options->drawing || options->colours || options->figures == THS_FIGURES_INK) && !options->exact;
    bool is_merged = !options->exact && !options->figures && regions_are_asked(options);
    if (is_merged && (options->drawing || options->colours) && !options->regions && !options->min_area &&
        options->level == 0)
        options->min_area = LEAST_SHAPE;
    if (options->colours && !settings_give(settings, "antialias"))
        options->antialias = 0;
    if (is_traced && !in->depth && options->descreen == 0 && !settings_give(settings, "descreen"))
        TRY(suit_dither(options, in, error));
    bool is_free = !gives_model(settings) && options->preset == NO_PRESET && !settings->is_whole;
    return is_merged && is_free ? suit_contrast(options, in, error) : THS_OK;
}

static ths_status check_method(const struct options *options, const ths_image *in, ths_error *error)
{
    TRY(check_lambda(options_model(options), error));
    TRY(noise_check(&options->noise, error));
    if (options->dejpeg && in->data)
        TRY(dejpeg_check(options->quantisation, in, error));
    if (options_have_blur(options))
        TRY(fourier_check(error));
    if (options->start == THS_START_ZERO)
        TRY(solver_check(THS_SOLVER_FFT, error));
    return solver_check(options->solver, error);
}

ths_status request_make(struct request *request, const ths_settings *settings, const ths_image *in,
                        double pixels, struct warnings *warnings, ths_error *error)
{
    *request = (struct request){settings, settings->values, .in = in};
    struct options *options = &request->options;
    if (settings_give(settings, "mu") && settings_give(settings, "alpha") && options->lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "give at most two of `mu`, `alpha` and `lambda`: lambda = 2 / (alpha mu^2)");
    if (options->drawing && options->preset == NO_PRESET && !gives_model(settings) && !options->exact &&
        !options->figures)
        options->preset = THS_PRESET_CARTOON;
    if (options->preset != NO_PRESET)
        TRY(lay_over_preset(options, settings, in, error));
    request->overrides_strength = settings->values.preset != NO_PRESET &&
                                  settings_give(settings, "strength") && !strength_acts(settings, in);
    TRY(suit_regions(options, settings, in, error));
    if (options->steady && !gives_method(settings) && !settings->is_whole && !regions_are_asked(options))
        options->effort = THS_EFFORT_FAST; /* Holding frames steady hides what a longer search would gain. */
    TRY(rules_check(request, error));
    rules_drop_idle(request, warnings);
    options_resolve_lambda(options, settings_give(settings, "mu"));
    options_resolve_relative(options, pixels);
    bool is_quick_denoising =
        noise_exists(&options->noise) && options->effort == THS_EFFORT_FAST && options->steady;
    options->is_blocks_only = is_quick_denoising && (options->is_blocks_only || !gives_model(settings)) &&
                              !settings->is_whole && !options->soft && !options->adaptive &&
                              !options->guide && !regions_are_asked(options);
    options->jpeg_share = jpeg_share(options, settings, in);
    return check_method(options, in, error);
}

/* A setting that was given stays even if it does nothing, so that smoothing still warns of it. */
ths_status ths_settings_resolve(ths_settings *settings, const ths_image *image, size_t pixels,
                                ths_error *error)
{
    if (!settings || !image)
        return FAIL(error, THS_ERROR_ARGUMENT, "the settings and the picture must not be null");
    if (image->data)
        TRY(request_check_views(&settings->values, image, NULL, error));
    struct request request;
    struct warnings ignored = {0};
    TRY(request_make(&request, settings, image,
                     pixels ? (double)pixels : (double)image->width * (double)image->height, &ignored,
                     error));
    double mu = regions_are_painted(&request.options) ? ths_settings_get(settings, "mu") : request.options.mu;
    const struct row *row;
    for (size_t i = 0; (row = row_at(i)); i++)
        if (!settings->is_given[i]) {
            row_copy(row, &settings->values, &request.options);
            settings->is_given[i] = row_is_on(row, &request.options);
        }
    settings->values.is_blocks_only = request.options.is_blocks_only;
    settings->values.was_relative = request.options.was_relative;
    if (request.options.deblur == 0)
        TRY(ths_settings_set(settings, "sigma", NAN, error));
    static const char *const replaced[] = {"preset", "strength", "lambda", "relative"};
    for (size_t i = 0; i < COUNT(replaced); i++)
        TRY(ths_settings_set(settings, replaced[i], NAN, error));
    TRY(ths_settings_set(settings, "mu", mu, error));
    return ths_settings_set(settings, "alpha", request.options.alpha, error);
}
