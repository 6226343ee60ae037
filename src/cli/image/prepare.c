#include "cli/image/prepare.h"

#include "base/util.h"
#include "cli/picture/settings.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/holes.h"
#include "io/image/metadata/exif.h"
#include "io/image/metadata/xmp.h"
#include "io/image/srgb.h"

#include <math.h>

ths_image prepared_shape(const struct settings *settings, const ths_image *in)
{
    ths_image shape = *in;
    double scale = settings->image.resize
                       ? fmin(1, (double)settings->image.resize / (double)MAX(in->width, in->height))
                       : 1;
    shape.data = NULL;
    shape.width = (size_t)fmax(1, round(scale * (double)in->width));
    shape.height = (size_t)fmax(1, round(scale * (double)in->height));
    return shape;
}

static ths_status settle_colours(struct frame *frame, ths_error *error)
{
    const struct settings *settings = frame->job->settings;
    struct picture *picture = &frame->picture;
    if (settings_map_tones(&settings->look))
        return colours_to_srgb(picture, true, error);
    if (settings->image.srgb && colours_are_bright(picture))
        return FAIL(error, THS_ERROR_DATA,
                    "its high dynamic range does not fit into sRGB; give --preset hdr");
    if (settings->image.srgb || (frame->writer == &svg_codec && !colours_are_srgb(picture)))
        return colours_to_srgb(picture, false, error);
    if (picture->is_linear && !(frame->writer->holds & (HOLDS_FLOATS | HOLDS_ONLY_FLOATS)))
        warnings_add(&frame->warnings,
                     "its samples are linear light, and will look dark; give --preset hdr or --srgb");
    else if (settings->image.strip && !picture->is_linear && !colours_are_srgb(picture))
        warnings_add(&frame->warnings,
                     "--strip drops a colour profile that is not sRGB, so the colours change; add --srgb");
    return THS_OK;
}

/* Gives `small` the size of `shape`, and data that the caller frees. */
static ths_status shrink(const struct frame *frame, const ths_image *image, const ths_image *shape,
                         ths_image *small, ths_error *error)
{
    ths_control control = frame->job->control;
    control.user = NULL;
    *small = *image;
    small->width = shape->width;
    small->height = shape->height;
    small->data = alloc_bulk(image_bytes(small), 1);
    return small->data ? ths_image_shrink(image, small, &control, error) : FAIL_MEMORY(error);
}

/* A photo keeps its dots an inch, as in other programs. A measurement keeps its size in the world. */
static void describe_new_size(struct picture *picture, const ths_image *old)
{
    struct metadata *metadata = &picture->metadata;
    exif_say_size(&metadata->blocks[BLOCK_EXIF], picture->image.width, picture->image.height);
    xmp_unsay_size(&metadata->blocks[BLOCK_XMP]);
    picture->quantisation.chroma_x = 0;
    if (!is_calibrated(metadata))
        return;
    metadata->resolution.x *= (double)picture->image.width / (double)old->width;
    metadata->resolution.y *= (double)picture->image.height / (double)old->height;
}

static bool is_a_map(const struct frame *frame)
{
    const struct sidecars *sidecars = frame->sidecars;
    return is_on_the_earth(&frame->picture.metadata) || sidecars->paths[SIDECAR_WORLD] ||
           sidecars->paths[SIDECAR_CAMERA] ||
           (sidecars->paths[SIDECAR_GDAL] && gdal_places_pixels(&sidecars->bytes[SIDECAR_GDAL]));
}

static bool have_one_size(const ths_image *a, const ths_image *b)
{
    return a->width == b->width && a->height == b->height;
}

/* A guide or mask of the picture's old size shrinks with it. */
static ths_status resize(struct frame *frame, ths_error *error)
{
    struct picture *picture = &frame->picture;
    ths_image old = picture->image, shape = prepared_shape(frame->job->settings, &old);
    if (shape.width == old.width && shape.height == old.height)
        return THS_OK;
    if (is_a_map(frame) || holes_of(picture).exist)
        return FAIL(error, THS_ERROR_DATA,
                    "--resize would misplace a map and blur its no-data; resample it with gdalwarp first");
    for (enum companion kind = 0; kind < COMPANIONS; kind++) {
        const ths_image *companion = frame->job->companions[kind];
        if (companion && have_one_size(companion, &old))
            TRY(shrink(frame, companion, &shape, &frame->shrunk[kind], error));
        else if (companion && !have_one_size(companion, &shape))
            return FAIL(error, THS_ERROR_DATA, "%s has %zu x %zu pixels; give it the input's %zu x %zu",
                        frame->job->settings->image.companions[kind], companion->width, companion->height,
                        old.width, old.height);
    }
    ths_status status = shrink(frame, &old, &shape, &picture->image, error);
    free(old.data);
    describe_new_size(picture, &old);
    return status;
}

void prepare_set_range(struct frame *frame)
{
    if (!(frame->seen.low < frame->seen.high))
        return;
    frame->picture.image.low = frame->seen.low;
    frame->picture.image.high = frame->seen.high;
}

/* A range that is found from the samples holds all frames or planes so far. */
static void widen_range(struct frame *frame)
{
    struct interval range = frame->job->settings->picture.range;
    if (!range.given || range.low < range.high)
        return;
    ths_range own = holes_range(&frame->picture);
    frame->seen.low = frame->index ? fmin(frame->seen.low, own.low) : own.low;
    frame->seen.high = frame->index ? fmax(frame->seen.high, own.high) : own.high;
    prepare_set_range(frame);
}

ths_status prepare_picture(struct frame *frame, ths_error *error)
{
    const struct settings *settings = frame->job->settings;
    struct picture *picture = &frame->picture;
    TRY(settle_colours(frame, error));
    if (settings->image.strip)
        metadata_free(&picture->metadata);
    bool may_misfit = !settings_map_tones(&settings->look) && !picture->is_linear && !settings->image.volume;
    if (settings->picture.range.given || may_misfit)
        settings_apply_range(settings->picture.range, picture, &frame->warnings);
    if (settings->image.steady || settings->image.volume)
        widen_range(frame);
    TRY(resize(frame, error));
    if (settings->look.dejpeg.on && !picture->quantisation.chroma_x)
        warnings_add(&frame->warnings,
                     "--dejpeg does nothing: this is no grey or YCbCr JPEG as it was stored");
    return THS_OK;
}
