#include "cli/picture/settings.h"

#include "base/util.h"
#include "cli/console.h"
#include "io/image/codec.h"

#include <math.h>

enum { DEFAULT_PIXELS = 1000000000, DEFAULT_METADATA = 64 << 20, DEFAULT_SCANS = 500, TOP_OF_12_BITS = 4095 };

struct limits settings_limits(const struct settings *settings)
{
    return (struct limits){.pixels = size_from(given_or(settings->max_pixels, DEFAULT_PIXELS)),
                           .memory = settings_control(settings).max_memory,
                           .metadata = size_from(given_or(settings->max_metadata, DEFAULT_METADATA)),
                           .scans = size_from(given_or(settings->max_scans, DEFAULT_SCANS))};
}

/* Of the colours that are not missing; low is above high if all are. */
static struct interval sample_range(const ths_image *image)
{
    struct interval range = {INFINITY, -INFINITY};
    for (size_t pixel = 0; pixel < image->width * image->height; pixel++)
        for (size_t c = 0; c < (size_t)image->channels; c++) {
            double value = image_get(image, pixel * view_samples(image) + c);
            if (fabs(value) <= LARGEST_SAMPLE)
                range = (struct interval){MIN(range.low, value), MAX(range.high, value)};
        }
    return range;
}

static bool plainly_misfits(ths_type type, struct interval seen)
{
    if (type == THS_TYPE_U16)
        return seen.high <= TOP_OF_12_BITS;
    return seen.low < -1 || seen.high > 2 || MAX(seen.high, -seen.low) < 1.0 / 256;
}

void settings_apply_range(const struct settings *settings, struct picture *picture, struct warnings *warnings)
{
    ths_image *image = &picture->image;
    double stretch = picture->stretch > 0 ? picture->stretch : 1;
    struct interval range = {stretch * settings->range.low, stretch * settings->range.high};
    if (isnan(range.low) && image->type == THS_TYPE_U8)
        return;
    if (!(range.low < range.high))
        range = sample_range(image);
    if (!(range.low < range.high))
        return;
    if (!isnan(settings->range.low)) {
        image->low = range.low;
        image->high = range.high;
    } else if (plainly_misfits(image->type, range)) {
        warnings_add(warnings,
                     "the samples lie from %g to %g, but 0 and %g count as black and white; give --range "
                     "LO:HI or --range auto",
                     range.low, range.high, type_full_scale(image->type));
    }
}

static void override_model(const struct settings *settings, ths_image_options *options)
{
    options->mu = given_or(settings->mu, options->mu);
    options->alpha = given_or(settings->alpha, options->alpha);
    if (!isnan(settings->lambda) && isnan(settings->mu))
        options->mu = sqrt(2 / (options->alpha * settings->lambda));
    else if (!isnan(settings->lambda))
        options->alpha = 2 / (settings->lambda * square(options->mu));
}

static int chosen_or(int choice, int otherwise)
{
    return choice < 0 ? otherwise : choice;
}

ths_status settings_image_options(const struct settings *settings, const struct picture *picture,
                                  const ths_image *mask, ths_image_options *options, ths_error *error)
{
    ths_image_options_init(options);
    options->mask = mask;
    if (chosen_or(settings->dejpeg, settings->preset == THS_PRESET_CLIPART && !mask) &&
        (picture->quantisation.chroma_x || !picture->image.data))
        options->dejpeg = &picture->quantisation;
    bool measures = settings->preset == THS_PRESET_DENOISE;
    if (settings->preset >= 0 && (picture->image.data || !measures))
        TRY(ths_image_preset(options, (ths_preset)settings->preset, &picture->image, error));
    override_model(settings, options);
    options->start = (ths_start)chosen_or(settings->start, (int)options->start);
    options->solver = (ths_solver)chosen_or(settings->solver, (int)options->solver);
    options->effort = (ths_effort)chosen_or(settings->effort, (int)options->effort);
    options->per_channel = chosen_or(settings->per_channel, options->per_channel);
    options->relative = chosen_or(settings->relative, options->relative);
    options->round = chosen_or(settings->round, options->round);
    options->tol = given_or(settings->tol, options->tol);
    options->max_steps = size_from(given_or(settings->max_steps, (double)options->max_steps));
    options->antialias = given_or(settings->antialias, options->antialias);
    options->chroma = given_or(settings->chroma, options->chroma);
    options->detail = given_or(settings->detail, options->detail);
    return THS_OK;
}

ths_status settings_load_picture(const struct settings *settings, const char *path, struct picture *picture,
                                 ths_error *error)
{
    struct input input;
    struct warnings warnings = {""};
    struct reading reading = {
        .input = &input, .limits = settings_limits(settings), .warnings = &warnings, .error = error};
    const struct codec *codec = NULL;
    *picture = (struct picture){0};
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK)
        status = codec_for_content(&input, path, &codec, error);
    if (status == THS_OK)
        status = codec_read(codec, picture, &reading);
    if (status == THS_OK && (picture->has_more || (codec->has_next_frame && codec->has_next_frame(&input))))
        warnings_add(&warnings, "only the first of its pages or frames is used");
    input_close(&input);
    console_warn(path, &warnings);
    return error_about(status, path, error);
}
