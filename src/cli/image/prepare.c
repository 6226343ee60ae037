#include "cli/image/prepare.h"

#include "base/alloc.h"
#include "base/util.h"
#include "cli/pictures.h"
#include "io/image/channels.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/holes.h"
#include "io/image/metadata/exif.h"
#include "io/image/metadata/xmp.h"
#include "io/image/srgb.h"

#include <math.h>

ths_image prepared_shape(const struct settings *settings, const ths_image *in)
{
    ths_image shape = *in;
    shape.data = NULL;
    fit_sides(&shape.width, &shape.height, settings->image.resize);
    return shape;
}

static ths_status settle_colours(struct conversion *self)
{
    const struct settings *settings = self->job->settings;
    struct picture *picture = &self->page->picture;
    if (settings_map_tones(settings->look))
        return colours_to_srgb(picture, true, self->error);
    if (settings->image.srgb && colours_are_bright(picture))
        return FAIL(self->error, THS_ERROR_DATA,
                    "its high dynamic range does not fit into sRGB; give --preset hdr");
    if (settings->image.srgb || (self->writer == &svg_codec && !colours_are_srgb(picture)))
        return colours_to_srgb(picture, false, self->error);
    bool has_profile = picture->metadata.blocks[BLOCK_ICC].count && !settings->image.strip;
    if (picture->is_linear && !has_profile && !(self->writer->holds & (HOLDS_FLOATS | HOLDS_ONLY_FLOATS)))
        warnings_add(&self->warnings,
                     "its samples are linear light, and will look dark; give --preset hdr or --srgb");
    else if (settings->image.strip &&
             (picture->is_linear ? picture->metadata.blocks[BLOCK_ICC].count : !colours_are_srgb(picture)))
        warnings_add(&self->warnings,
                     "--strip drops a colour profile that is not sRGB, so the colours change; add --srgb");
    return THS_OK;
}

/* Gives `small` the size of `shape`, and data that the caller frees. */
static ths_status shrink(const struct conversion *self, const ths_image *image, const ths_image *shape,
                         ths_image *small)
{
    ths_control control = self->job->control;
    control.user = NULL;
    *small = *image;
    small->width = shape->width;
    small->height = shape->height;
    small->data = paged_alloc(image_bytes(small), 1);
    return small->data ? ths_image_shrink(image, small, &control, self->error) : FAIL_MEMORY(self->error);
}

/* A photo keeps its dots an inch, as in other programs. A measurement keeps its size in the world. */
static void describe_new_size(struct picture *picture, const ths_image *old)
{
    struct metadata *metadata = &picture->metadata;
    exif_set_size(&metadata->blocks[BLOCK_EXIF], picture->image.width, picture->image.height);
    picture->quantisation.chroma_x = 0;
    if (!is_calibrated(metadata))
        return;
    metadata->resolution.x *= (double)picture->image.width / (double)old->width;
    metadata->resolution.y *= (double)picture->image.height / (double)old->height;
}

static bool have_one_size(const ths_image *a, const ths_image *b)
{
    return a->width == b->width && a->height == b->height;
}

/* A guide or mask of the picture's old size shrinks with it. */
static ths_status resize(struct conversion *self)
{
    struct picture *picture = &self->page->picture;
    ths_image old = picture->image, shape = prepared_shape(self->job->settings, &old);
    picture->shrunk = self->job->settings->image.resize;
    if (shape.width == old.width && shape.height == old.height)
        return THS_OK;
    if (place_is_told(&picture->metadata, &self->sidecars) || holes_of(picture).exist)
        return FAIL(self->error, THS_ERROR_DATA,
                    "--resize would misplace a map and blur its no-data; resample it with gdalwarp first");
    for (enum companion kind = 0; kind < COMPANIONS; kind++) {
        const ths_image *companion = self->job->companions[kind];
        if (companion && have_one_size(companion, &old))
            TRY(shrink(self, companion, &shape, &self->subject.companions[kind]));
        else if (companion && !have_one_size(companion, &shape))
            return FAIL(self->error, THS_ERROR_DATA, "%s has %zu x %zu pixels; give it the input's %zu x %zu",
                        self->job->settings->image.companions[kind], companion->width, companion->height,
                        old.width, old.height);
    }
    ths_status status = shrink(self, &old, &shape, &picture->image);
    alloc_free(old.data);
    TRY(status);
    describe_new_size(picture, &old);
    place_stretch(&self->place, (double)old.width / (double)shape.width,
                  (double)old.height / (double)shape.height);
    return xmp_remove_size(&picture->metadata.blocks[BLOCK_XMP], &self->warnings, self->error);
}

void prepare_set_range(struct conversion *self)
{
    if (!(self->seen.low < self->seen.high))
        return;
    self->page->picture.image.low = self->seen.low;
    self->page->picture.image.high = self->seen.high;
}

/* In a video or a volume, a range that is found from the samples holds all frames or planes so far. */
static void widen_range(struct conversion *self)
{
    struct interval range = settings_of(self)->picture.range;
    if (!range.given || range.low < range.high)
        return;
    ths_range own = holes_range(&self->page->picture);
    self->seen.low = self->pages_read ? fmin(self->seen.low, own.low) : own.low;
    self->seen.high = self->pages_read ? fmax(self->seen.high, own.white) : own.white;
    prepare_set_range(self);
}

ths_status prepare_picture(struct conversion *self)
{
    const struct settings *settings = self->job->settings;
    struct picture *picture = &self->page->picture;
    TRY(settle_colours(self));
    if (settings->image.strip)
        metadata_free(&picture->metadata);
    settings_apply_range(settings->picture.range, picture);
    if (settings->image.steady || settings->image.volume)
        widen_range(self);
    TRY(resize(self));
    if (conversion_draws(self) && settings->image.background.given && picture->image.has_alpha)
        lay_over(picture, settings->image.background.rgb);
    return THS_OK;
}
