#include "cli/picture/settings.h"

#include "base/util.h"
#include "cli/console.h"
#include "io/image/codec.h"
#include "io/image/holes.h"

#include <math.h>
#include <string.h>

struct limits settings_limits(const struct settings *settings)
{
    return (struct limits){.pixels = settings->picture.max_pixels,
                           .memory = settings->common.max_memory,
                           .metadata = settings->picture.max_metadata,
                           .scans = settings->picture.max_scans};
}

/* Integers that fit in a few rows fit in all, which spares most pictures a pass. */
static bool some_rows_fit(const ths_image *image)
{
    enum { ROWS = 8 };
    ths_image rows = view_tall(image);
    size_t step = divide_up(rows.height, ROWS);
    rows.row_stride = (ptrdiff_t)(step * image_row_bytes(image));
    rows.height = divide_up(rows.height, step);
    ths_range seen;
    return !type_is_float(image->type) && ths_image_range(&rows, NULL, &seen, NULL) == THS_OK &&
           seen.low < seen.high && !seen.misfits;
}

void settings_warn_of_range(const ths_image *image, const ths_image *weights, struct warnings *warnings)
{
    bool is_said = strstr(warnings->text, "give --range"); /* of an earlier plane */
    ths_range seen;
    if (is_said || (!weights && some_rows_fit(image)) ||
        ths_image_range(image, weights, &seen, NULL) != THS_OK || !seen.misfits)
        return;
    warnings_add(warnings,
                 "the samples lie from %g to %g, but 0 and %g count as black and white; give --range "
                 "LO:HI or --range auto",
                 seen.low, seen.high, type_full_scale(image->type));
}

void settings_apply_range(struct interval range, struct picture *picture)
{
    ths_image *image = &picture->image;
    if (!range.given)
        return;
    bool automatic = range.low == range.high;
    double stretch = automatic || picture->stretch == 0 ? 1 : picture->stretch;
    ths_range wanted = automatic ? holes_range(picture) : (ths_range){range.low, .high = range.high};
    if (wanted.low < wanted.high) {
        image->low = stretch * wanted.low;
        image->high = stretch * wanted.high;
    }
}

static bool is_preset(const struct look_settings *look, ths_preset preset)
{
    return look->preset.given && look->preset.index == (int)preset;
}

static ths_status apply_preset(const struct look_settings *look, const struct picture *picture,
                               ths_image_options *options, ths_error *error)
{
    bool is_only_a_shape = !picture->image.data;
    bool wants_dejpeg = toggle_or(look->dejpeg, is_preset(look, THS_PRESET_CLIPART) && !options->mask);
    if (wants_dejpeg && (picture->quantisation.chroma_x || is_only_a_shape))
        options->dejpeg = &picture->quantisation;
    if (!look->preset.given)
        return THS_OK;
    /* A blank pixel asks for the same steps as any picture, and so for the same memory. */
    ths_image blank = {.data = &(uint8_t){0}, .width = 1, .height = 1, .channels = 1};
    const ths_image *mask = options->mask;
    options->mask = is_only_a_shape ? NULL : mask;
    TRY(ths_image_preset(options, (ths_preset)look->preset.index,
                         is_only_a_shape && is_preset(look, THS_PRESET_DENOISE) ? &blank : &picture->image,
                         error));
    options->mask = mask;
    return THS_OK;
}

ths_status settings_image_options(const struct look_settings *look, const struct picture *picture,
                                  const ths_image *mask, ths_image_options *options, ths_error *error)
{
    ths_image_options_init(options);
    options->mask = mask;
    if (look->strength > 0)
        options->strength = (float)look->strength;
    TRY(apply_preset(look, picture, options, error));
    options->start = (ths_start)choice_or(look->start, (int)options->start);
    options->solver = (ths_solver)choice_or(look->solver, (int)options->solver);
    options->effort = (ths_effort)choice_or(look->effort, (int)options->effort);
    options->wrap = (ths_wrap)choice_or(look->wrap, THS_WRAP_NONE);
    options->per_channel = toggle_or(look->per_channel, options->per_channel);
    options->relative = toggle_or(look->relative, options->relative);
    options->soft = toggle_or(look->soft, options->soft);
    options->adaptive = toggle_or(look->adaptive, options->adaptive);
    options->descreen = (float)amount_or(look->descreen, options->descreen);
    options->outliers = (ths_outliers)choice_or(look->outliers, THS_OUTLIERS_AUTO);
    options->round = toggle_or(look->round, options->round);
    options->antialias = amount_or(look->antialias, options->antialias);
    options->detail = amount_or(look->detail, options->detail);
    options->objects = toggle_or(look->objects, options->objects);
    options->regions = (uint32_t)look->regions;
    options->min_area = (uint32_t)look->min_area;
    if (look->level > 0)
        options->level = look->level;
    options->tol = look->tol;
    if (look->max_steps)
        options->max_steps = look->max_steps;
    if (look->chroma > 0)
        options->chroma = look->chroma;
    return ths_image_set_model(options, look->mu, look->alpha, look->lambda, error);
}

ths_status settings_load_picture(const struct settings *settings, const char *path, struct picture *picture,
                                 ths_error *error)
{
    struct input input;
    struct warnings warnings = {0};
    struct reading reading = {
        .input = &input, .limits = settings_limits(settings), .warnings = &warnings, .error = error};
    const struct codec *codec = NULL;
    *picture = (struct picture){0};
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK)
        status = codec_for_content(&input, path, &codec, error);
    if (status == THS_OK)
        status = codec_read(codec, picture, &reading);
    if (status == THS_OK && codec_has_next(codec, &input))
        warnings_add(&warnings, "only the first of its pages or frames is used");
    input_close(&input);
    console_warn(path, &warnings);
    return error_about(status, path, error);
}
