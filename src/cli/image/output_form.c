#include "cli/image/output_form.h"

#include "base/util.h"
#include "cli/picture/settings.h"
#include "io/image/channels.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/holes.h"
#include "io/path.h"

#include <float.h>
#include <math.h>
#include <string.h>

static ths_type wanted_type(const struct frame *frame, const ths_image *in)
{
    const struct settings *settings = frame->job->settings;
    return (ths_type)choice_or(settings->image.depth,
                               settings_map_tones(&settings->look) ? THS_TYPE_U8 : (int)in->type);
}

/* The type that was asked for, or the nearest that the format holds. Doubles are written only on request. */
static ths_type written_type(const struct frame *frame, const ths_image *in)
{
    bool gets_doubles = frame->job->settings->image.depth.given && wanted_type(frame, in) == THS_TYPE_F64 &&
                        frame->writer->holds & HOLDS_DOUBLES;
    return gets_doubles ? THS_TYPE_F64 : codec_type(frame->writer, wanted_type(frame, in));
}

/* Whether the samples are written in the type that they came in: from TIFF to TIFF, and in an NPY that is
 * replaced. */
static bool keeps_storage(const struct frame *frame)
{
    const struct picture *picture = &frame->picture;
    bool has_depth = frame->job->settings->image.depth.given;
    if (settings_map_tones(&frame->job->settings->look))
        return false;
    if (frame->writer == &npy_codec)
        return frame->replaces_input && frame->reader == &npy_codec &&
               wanted_type(frame, &picture->image) == picture->image.type;
    bool asks_for_other = picture->storage.number.size
                              ? has_depth
                              : written_type(frame, &picture->image) != picture->image.type;
    return frame->writer->holds & HOLDS_STORAGE && !asks_for_other;
}

/* An .aux.xml holds the value for any format. */
static bool keeps_no_data(const struct frame *frame)
{
    bool has_sidecar = frame->sidecars->paths[SIDECAR_GDAL] && frame->reader == frame->writer;
    return keeps_storage(frame) || (has_sidecar && frame->smooth.image.type == frame->picture.image.type &&
                                    !frame->picture.storage.number.size);
}

ths_image output_shape(const struct frame *frame, const ths_image *in)
{
    ths_image out = *in;
    out.data = NULL;
    if (!keeps_storage(frame))
        out.type = written_type(frame, in);
    if (settings_map_tones(&frame->job->settings->look)) {
        out.low = out.high = 0;
    } else if (out.type != in->type && !type_is_float(out.type)) {
        double scale = in->type == THS_TYPE_U8 ? 257 : 0; /* 0 and 0 stand for the type's whole range */
        out.low *= scale;
        out.high *= scale;
    }
    return out;
}

/* Integers where 0 is white are turned round in memory. */
static void turn_round_if_needed(struct change *change, const struct picture *picture)
{
    if (!picture->storage.zero_is_white || type_is_float(picture->image.type))
        return;
    change->gain = -change->gain;
    change->shift = type_full_scale(picture->image.type) - change->shift;
}

struct change output_change(struct frame *frame)
{
    const struct file_job *job = frame->job;
    struct interval range = job->settings->picture.range;
    const char *old_name = path_name(job->input), *output = job->paths[OUT_PICTURE];
    struct change change = {
        .gain = frame->picture.stretch > 0 ? frame->picture.stretch : 1,
        .is_other_file = !frame->replaces_input && (!output || strcmp(path_name(output), old_name) != 0),
        .old_name = old_name,
        .is_other_quantity = settings_map_tones(&job->settings->look),
        .differs_by_page = frame->picture.storage.pages > 1 && !job->settings->image.volume && range.given &&
                           range.low == range.high,
        .warnings = &frame->warnings};
    turn_round_if_needed(&change, &frame->picture);
    ths_image from = view_resolved(&frame->picture.image), to = view_resolved(&frame->smooth.image);
    double gain = (to.high - to.low) / (from.high - from.low);
    change.gain *= gain;
    change.shift = gain * change.shift + (to.low - gain * from.low);
    turn_round_if_needed(&change, &frame->smooth);
    return change;
}

/* Rounding that is coarser than the smoothing's own tolerance, or than the steps of integers. */
static bool floats_lose_digits(const struct picture *picture)
{
    const double tolerance = 2e-5;
    ths_range seen = holes_range(picture);
    struct number_format number =
        picture->storage.array.axes ? picture->storage.array.format : picture_number(picture);
    double rounding = FLT_EPSILON / 2 * fmax(fabs(seen.low), fabs(seen.high));
    if (seen.low > seen.high)
        return false;
    return number.kind == NUMBER_FLOAT ? seen.low < seen.high && rounding > tolerance * (seen.high - seen.low)
                                       : rounding > 1;
}

static void warn_of_types(struct frame *frame)
{
    static const char *const depths[] = {"8 bits", "16 bits", "floats", "doubles"};
    const struct picture *picture = &frame->picture;
    bool has_depth = frame->job->settings->image.depth.given;
    ths_type wanted = wanted_type(frame, &picture->image), type = frame->smooth.image.type;
    if (type < MIN(wanted, THS_TYPE_F32) && type < picture->image.type)
        warnings_add_loss(&frame->warnings, "%s cannot hold %s, so the output has %s", frame->writer->name,
                          depths[MIN(wanted, THS_TYPE_F32)], depths[type]);
    else if (has_depth && type != wanted)
        warnings_add(&frame->warnings, "%s cannot hold %s, so the output has %s", frame->writer->name,
                     depths[wanted], depths[type]);
    if (frame->replaces_input && settings_map_tones(&frame->job->settings->look) &&
        type < picture->image.type && !has_depth)
        warnings_add_loss(&frame->warnings, "it has %s, and tone mapping leaves %s",
                          depths[picture->image.type], depths[type]);
    if (wanted == THS_TYPE_F64 && type == THS_TYPE_F32 && floats_lose_digits(picture))
        warnings_add_loss(&frame->warnings,
                          "float32 loses digits of its samples; give --depth double, with TIFF or NPY");
    if (!keeps_storage(frame) && picture->storage.zero_is_white && type_is_float(picture->image.type))
        warnings_add_loss(&frame->warnings,
                          "its samples keep their numbers, but 0 no longer stands for white");
}

static void warn_of_holes(struct frame *frame)
{
    const struct picture *picture = &frame->picture;
    bool holds_mask = frame->writer->holds & HOLDS_STORAGE || frame->sidecars->paths[SIDECAR_MASK];
    if (picture->mask.data && !holds_mask)
        warnings_add_loss(&frame->warnings, "%s cannot hold its mask, as TIFF can", frame->writer->name);
    if (*picture->storage.no_data && !keeps_no_data(frame))
        warnings_add_loss(&frame->warnings, "the no-data value is dropped, and its pixels become %s",
                          type_is_float(frame->smooth.image.type) ? "NaN" : "0");
}

static void warn_of_channels(struct frame *frame)
{
    const ths_image *in = &frame->picture.image;
    const struct codec *writer = frame->writer;
    if (!(writer->holds & HOLDS_ALPHA) && !frame->job->settings->image.background.given && !is_opaque(in))
        warnings_add_loss(&frame->warnings,
                          "%s cannot hold the transparency, so the picture is laid over white; --background "
                          "chooses the colour",
                          writer->name);
    bool begins_to_lose =
        writer->holds & HOLDS_ONLY_LOSSY && !frame->picture.was_lossy && !frame->job->settings->image.quality;
    if (begins_to_lose && frame->replaces_input)
        warnings_add_loss(&frame->warnings, "it is stored without loss, and %s is written with some",
                          writer->name);
    if (writer == &svg_codec && in->channels != 1 && in->channels != 3)
        warnings_add(&frame->warnings, "the drawing shows only the first %s of its %d bands",
                     in->channels < 3 ? "one" : "three", in->channels);
    if (in->channels > 1 && writer->holds & HOLDS_ONLY_GREY)
        warnings_add_loss(&frame->warnings, "%s cannot hold colour, so the output is grey", writer->name);
}

ths_status output_prepare(struct frame *frame, ths_error *error)
{
    struct picture *picture = &frame->picture, *smooth = &frame->smooth;
    bool has_further_bands = picture->storage.colours && picture->image.channels > picture->storage.colours;
    if (has_further_bands && !(frame->writer->holds & HOLDS_ANY_CHANNELS)) {
        warnings_add_loss(&frame->warnings, "%s cannot hold its further bands, as TIFF and NPY can",
                          frame->writer->name);
        drop_further_bands(picture);
    }
    *smooth = *picture;
    picture->metadata = (struct metadata){0};
    smooth->image = output_shape(frame, &picture->image);
    if (!keeps_storage(frame)) {
        smooth->storage.number.size = 0;
        smooth->storage.zero_is_white = false;
        smooth->storage.array.axes = 0;
    }
    warn_of_types(frame);
    warn_of_holes(frame);
    warn_of_channels(frame);
    return codec_check_shape(frame->writer, &smooth->image, error);
}

ths_status output_finish(struct frame *frame, ths_error *error)
{
    const struct colour *background = &frame->job->settings->image.background;
    struct holes holes = holes_of(&frame->picture);
    if (holes.exist)
        holes_restore(&holes, &frame->smooth, keeps_no_data(frame));
    if (frame->smooth.image.has_alpha && (background->given || !(frame->writer->holds & HOLDS_ALPHA)))
        lay_over(&frame->smooth, background->rgb);
    return descriptions_update(&frame->smooth, output_change(frame), error);
}
