#include "cli/image/output_form.h"

#include "base/util.h"
#include "io/image/channels.h"
#include "io/image/holes.h"

static ths_type wanted_type(const struct frame *frame, const ths_image *in)
{
    return (ths_type)choice_or(frame->job->settings->image.depth, (int)in->type);
}

bool output_keeps_storage(const struct frame *frame)
{
    const struct picture *picture = &frame->picture;
    bool asks_for_other =
        picture->storage.number.size
            ? frame->job->settings->image.depth.given
            : codec_type(frame->writer, wanted_type(frame, &picture->image)) != picture->image.type;
    return frame->writer->holds & HOLDS_STORAGE && !asks_for_other;
}

ths_image output_shape(const struct frame *frame, const ths_image *in)
{
    ths_image out = *in;
    out.data = NULL;
    if (!output_keeps_storage(frame))
        out.type = codec_type(frame->writer, wanted_type(frame, in));
    if (out.type != in->type && !type_is_float(out.type)) {
        double scale = in->type == THS_TYPE_U8 ? 257 : 0; /* 0 and 0 stand for the type's whole range */
        out.low *= scale;
        out.high *= scale;
    }
    return out;
}

static void warn_of_types(struct frame *frame)
{
    static const char *const depths[] = {"8 bits", "16 bits", "floats", "floats"};
    const struct storage *storage = &frame->picture.storage;
    ths_type wanted = wanted_type(frame, &frame->picture.image), type = frame->smooth.image.type;
    bool loses_depth = type < MIN(wanted, THS_TYPE_F32);
    bool ignores_option = frame->job->settings->image.depth.given && type != wanted;
    if (loses_depth || ignores_option)
        warnings_add(&frame->warnings, "%s cannot hold %s, so the output has %s", frame->writer->name,
                     depths[wanted], depths[type]);
    bool changes_type = !output_keeps_storage(frame) || frame->picture.stretch > 1;
    if (changes_type && storage->is_ome && frame->writer->holds & HOLDS_STORAGE)
        warnings_add(&frame->warnings, "its OME description still names the old type of sample");
    if (output_keeps_storage(frame))
        return;
    if (storage->zero_is_white && type_is_float(frame->picture.image.type))
        warnings_add(&frame->warnings, "its samples keep their numbers, but 0 no longer stands for white");
    if (*storage->no_data)
        warnings_add(&frame->warnings, "the no-data value is dropped, and its pixels become %s",
                     type_is_float(type) ? "NaN" : "0");
}

static void warn_of_channels(struct frame *frame)
{
    const ths_image *in = &frame->picture.image;
    const struct codec *writer = frame->writer;
    if (frame->lost_bands)
        warnings_add(&frame->warnings,
                     "%s cannot hold its further bands, which are dropped; write TIFF or NPY", writer->name);
    if (!(writer->holds & HOLDS_ALPHA) && !frame->job->settings->image.background.given && !is_opaque(in))
        warnings_add(&frame->warnings,
                     "%s cannot hold the transparency, so the picture is laid over white; --background "
                     "chooses the colour",
                     writer->name);
    if (in->channels > 1 && writer->holds & HOLDS_ONLY_GREY)
        warnings_add(&frame->warnings, "%s cannot hold colour, so the output is grey", writer->name);
}

ths_status output_prepare(struct frame *frame, ths_error *error)
{
    struct picture *picture = &frame->picture;
    bool has_further_bands = picture->storage.colours && picture->image.channels > picture->storage.colours;
    frame->lost_bands = has_further_bands && !(frame->writer->holds & HOLDS_ANY_CHANNELS);
    if (frame->lost_bands)
        drop_further_bands(picture);
    frame->smooth = *picture;
    frame->smooth.image = output_shape(frame, &picture->image);
    if (!output_keeps_storage(frame)) {
        frame->smooth.storage.number.size = 0;
        frame->smooth.storage.zero_is_white = false;
    }
    warn_of_types(frame);
    warn_of_channels(frame);
    return codec_check_shape(frame->writer, &frame->smooth.image, error);
}

void output_finish(struct frame *frame)
{
    const struct colour *background = &frame->job->settings->image.background;
    struct holes holes = holes_of(&frame->picture);
    if (holes.exist)
        holes_restore(&holes, &frame->smooth, output_keeps_storage(frame));
    if (frame->smooth.image.has_alpha && (background->given || !(frame->writer->holds & HOLDS_ALPHA)))
        lay_over(&frame->smooth, background->rgb);
}
