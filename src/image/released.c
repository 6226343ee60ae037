/* The functions on ths_image_options are thin wrappers round the settings. */
#include "base/view_check.h"
#include "image/image.h"
#include "image/request.h"
#include "photo/presets.h"

/* The struct and the options share these fields, with the same types. */
#define SHARED_FIELDS(X) \
    X(mu)                \
    X(alpha)             \
    X(start)             \
    X(solver)            \
    X(effort)            \
    X(tol)               \
    X(max_steps)         \
    X(per_channel)       \
    X(relative)          \
    X(energies)          \
    X(antialias)         \
    X(chroma)            \
    X(detail)            \
    X(guide)             \
    X(mask)              \
    X(edges)             \
    X(round)             \
    X(soft)              \
    X(adaptive)          \
    X(objects)           \
    X(wrap)              \
    X(only)              \
    X(noise)             \
    X(outliers)          \
    X(level)             \
    X(labels)            \
    X(contours)
#define COPY(field) to->field = from->field;

static void take_options(struct options *to, const ths_image_options *from)
{
    *to = options_default();
    SHARED_FIELDS(COPY)
    to->descreen = from->descreen;
    to->stops = from->stops;
    to->regions = from->regions;
    to->min_area = from->min_area;
    to->quantisation = from->dejpeg;
    to->dejpeg = from->dejpeg;
}

/* The regions, the quantisation and the control stay as they are. */
static void give_options(ths_image_options *to, const struct options *from)
{
    SHARED_FIELDS(COPY)
    to->descreen = (float)from->descreen;
    to->stops = (float)from->stops;
}

/* No setting counts as given, since the struct does not tell the caller's from a preset's. */
static ths_settings settings_of(const ths_image_options *options)
{
    ths_settings settings = {.values = options_default(), .is_whole = true};
    if (options)
        take_options(&settings.values, options);
    return settings;
}

void ths_image_options_init(ths_image_options *options)
{
    struct options usual = options_default();
    *options = (ths_image_options){.strength = (float)usual.strength};
    give_options(options, &usual);
}

ths_status ths_image_preset(ths_image_options *options, ths_preset preset, const ths_image *image,
                            ths_error *error)
{
    ths_settings settings = settings_of(options);
    TRY(check_between("the preset", preset, 0, THS_PRESET_SEGMENT, error));
    TRY(ths_settings_set(&settings, "preset", preset, error));
    TRY(ths_settings_set(&settings, "strength",
                         options->strength == 0       ? 1
                         : options->strength == 0.01F ? 0.01
                                                      : options->strength,
                         error));
    bool is_measured = preset == THS_PRESET_DENOISE || (image && image->data);
    if (is_measured)
        TRY(request_check_views(&(struct options){.mask = options->mask}, image, NULL, error));
    TRY(preset_apply(&settings.values, image ? image : &(ths_image){0}, error));
    give_options(options, &settings.values);
    return THS_OK;
}

ths_status ths_image_set_model(ths_image_options *options, double mu, double alpha, double lambda,
                               ths_error *error)
{
    TRY(check_between("mu", mu, 0, 1e15, error));
    TRY(check_between("alpha", alpha, 0, 1e15, error));
    TRY(check_between("lambda", lambda, 0, MAX_LAMBDA, error));
    if (mu > 0 && alpha > 0 && lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give at most two of mu, alpha and lambda = 2 / (alpha mu^2)");
    struct options model = {
        .mu = mu > 0 ? mu : options->mu, .alpha = alpha > 0 ? alpha : options->alpha, .lambda = lambda};
    options_resolve_lambda(&model, mu > 0);
    options->mu = model.mu;
    options->alpha = model.alpha;
    return THS_OK;
}

void ths_image_resolve_relative(ths_image_options *options, size_t width, size_t height)
{
    ths_settings settings = settings_of(options);
    options_resolve_relative(&settings.values, (double)width * (double)height);
    give_options(options, &settings.values);
}

size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    ths_settings settings = settings_of(options);
    options_resolve_relative(&settings.values, (double)in->width * (double)in->height);
    return image_usual_bytes(in, out, &settings.values, &options->control);
}

static ths_status smooth(const ths_image *in, const ths_image *out, const ths_image_options *options,
                         ths_video **video, ths_image_result **result, ths_error *error)
{
    ths_settings settings = settings_of(options);
    settings.values.steady = video;
    if (options)
        TRY(CHECK_RESERVED(options->reserved, "options", error));
    return ths_smooth(in, out, &settings, options ? &options->control : NULL, result, error);
}

ths_status ths_smooth_image(const ths_image *in, const ths_image *out, const ths_image_options *options,
                            ths_image_result **result, ths_error *error)
{
    if (result)
        *result = NULL;
    return smooth(in, out, options, NULL, result, error);
}

ths_status ths_smooth_frame(const ths_image *in, const ths_image *out, const ths_image_options *options,
                            ths_video **video, ths_image_result **result, ths_error *error)
{
    if (result)
        *result = NULL;
    if (!video)
        return FAIL(error, THS_ERROR_ARGUMENT, "the place for the video must not be null");
    return smooth(in, out, options, video, result, error);
}
