#include "cli/image/output_form.h"

#include "base/util.h"
#include "cli/pictures.h"
#include "io/image/channels.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/holes.h"
#include "io/path.h"

#include <float.h>
#include <math.h>
#include <string.h>

static ths_type wanted_type(const struct conversion *self, const ths_image *in)
{
    const struct settings *settings = self->job->settings;
    return (ths_type)choice_or(settings->image.depth,
                               settings_map_tones(settings->look) ? THS_TYPE_U8 : (int)in->type);
}

/* Returns the type that was asked for, or the nearest that the format holds. Doubles are written only on
 * request. */
static ths_type written_type(const struct conversion *self, const ths_image *in)
{
    bool gets_doubles = self->job->settings->image.depth.given && wanted_type(self, in) == THS_TYPE_F64 &&
                        self->writer->holds & HOLDS_DOUBLES;
    return gets_doubles ? THS_TYPE_F64 : codec_type(self->writer, wanted_type(self, in));
}

/* Samples keep the type that they came in from TIFF to TIFF, and in an NPY that is replaced. */
static bool keeps_storage(const struct conversion *self)
{
    const struct picture *picture = &self->page->picture;
    bool has_depth = self->job->settings->image.depth.given;
    if (settings_map_tones(self->job->settings->look))
        return false;
    if (self->writer == &npy_codec)
        return self->replaces_input && self->reader == &npy_codec &&
               wanted_type(self, &picture->image) == picture->image.type;
    bool asks_for_other =
        picture->storage.number.size ? has_depth : written_type(self, &picture->image) != picture->image.type;
    return self->writer->holds & HOLDS_STORAGE && !asks_for_other;
}

/* An .aux.xml holds the no-data value for any format. */
static bool keeps_no_data(const struct conversion *self)
{
    bool has_sidecar = self->sidecars.paths[SIDECAR_GDAL] && self->reader == self->writer;
    return keeps_storage(self) ||
           (has_sidecar && self->page->smooth.image.type == self->page->picture.image.type &&
            !self->page->picture.storage.number.size);
}

ths_image output_shape(const struct conversion *self, const ths_image *in)
{
    ths_image out = *in;
    out.data = NULL;
    if (!keeps_storage(self))
        out.type = written_type(self, in);
    if (settings_map_tones(self->job->settings->look)) {
        out.low = out.high = 0;
    } else if (out.type != in->type && !type_is_float(out.type)) {
        /* A range of 0 to 0 stands for the type's whole range. */
        double scale = in->type == THS_TYPE_U8 ? 257 : 0;
        out.low *= scale;
        out.high *= scale;
    }
    return out;
}

/* Integers where 0 is white are inverted in memory. */
static void invert_if_zero_is_white(struct change *change, const struct picture *picture)
{
    if (!picture->storage.zero_is_white || type_is_float(picture->image.type))
        return;
    change->gain = -change->gain;
    change->shift = type_full_scale(picture->image.type) - change->shift;
}

struct change output_change(struct conversion *self)
{
    const struct file_job *job = self->job;
    struct interval range = job->settings->picture.range;
    const char *old_name = path_name(job->input), *output = job->paths[OUT_PICTURE];
    struct change change = {
        .gain = self->page->picture.stretch > 0 ? self->page->picture.stretch : 1,
        .is_other_file = !self->replaces_input && (!output || strcmp(path_name(output), old_name) != 0),
        .sets_type = job->settings->image.depth.given,
        .shrunk = self->page->picture.shrunk,
        .old_name = old_name,
        .is_other_quantity = settings_map_tones(job->settings->look),
        .differs_by_page = self->page->picture.storage.pages > 1 && !job->settings->image.volume &&
                           range.given && range.low == range.high,
        .warnings = &self->warnings};
    invert_if_zero_is_white(&change, &self->page->picture);
    ths_image from = view_resolved(&self->page->picture.image), to = view_resolved(&self->page->smooth.image);
    double gain = (to.high - to.low) / (from.high - from.low);
    change.gain *= gain;
    change.shift = gain * change.shift + (to.low - gain * from.low);
    invert_if_zero_is_white(&change, &self->page->smooth);
    return change;
}

/* Tells whether floats would round more coarsely than the smoothing's tolerance, or than the steps of
 * integers. */
static bool floats_lose_digits(const struct picture *picture)
{
    const double tolerance = 2e-5; /* This is the default of --tol for floats, as a share of the range. */
    ths_range seen = holes_range(picture);
    struct number_format number =
        picture->storage.array.axes ? picture->storage.array.format : picture_number(picture);
    double rounding = FLT_EPSILON / 2 * fmax(fabs(seen.low), fabs(seen.high));
    if (seen.low > seen.high)
        return false;
    return number.kind == NUMBER_FLOAT ? seen.low < seen.high && rounding > tolerance * (seen.high - seen.low)
                                       : rounding > 1;
}

static void warn_of_types(struct conversion *self)
{
    static const char *const depths[] = {"8 bits", "16 bits", "floats", "doubles"};
    const struct picture *picture = &self->page->picture;
    bool has_depth = self->job->settings->image.depth.given;
    ths_type wanted = wanted_type(self, &picture->image), type = self->page->smooth.image.type;
    if (type < MIN(wanted, THS_TYPE_F32) && type < picture->image.type)
        warnings_add_loss(&self->warnings, "%s cannot hold %s, so the output has %s", self->writer->name,
                          depths[MIN(wanted, THS_TYPE_F32)], depths[type]);
    else if (has_depth && type != wanted)
        warnings_add(&self->warnings, "%s cannot hold %s, so the output has %s", self->writer->name,
                     depths[wanted], depths[type]);
    if (self->replaces_input && settings_map_tones(self->job->settings->look) && type < picture->image.type &&
        !has_depth)
        warnings_add_loss(&self->warnings, "it has %s, and tone mapping leaves %s",
                          depths[picture->image.type], depths[type]);
    if (wanted == THS_TYPE_F64 && type == THS_TYPE_F32 && floats_lose_digits(picture))
        warnings_add_loss(&self->warnings,
                          "float32 loses digits of its samples; give --depth double, with TIFF or NPY");
    if (!keeps_storage(self) && picture->storage.zero_is_white && type_is_float(picture->image.type))
        warnings_add_loss(&self->warnings,
                          "its samples keep their numbers, but 0 no longer stands for white");
}

static void warn_of_holes(struct conversion *self)
{
    const struct picture *picture = &self->page->picture;
    bool holds_mask = self->writer->holds & HOLDS_STORAGE || self->sidecars.paths[SIDECAR_MASK];
    if (picture->mask.data && !holds_mask)
        warnings_add_loss(&self->warnings, "%s cannot hold its mask, as TIFF can", self->writer->name);
    if (*picture->storage.no_data && !keeps_no_data(self))
        warnings_add_loss(&self->warnings, "the no-data value is dropped, and its pixels become %s",
                          type_is_float(self->page->smooth.image.type) ? "NaN" : "0");
}

static void warn_of_channels(struct conversion *self)
{
    const ths_image *in = &self->page->picture.image;
    const struct codec *writer = self->writer;
    if (!(writer->holds & HOLDS_ALPHA) && !self->job->settings->image.background.given && !is_opaque(in))
        warnings_add_loss(&self->warnings,
                          "%s cannot hold the transparency, so the picture is laid over white; --background "
                          "chooses the colour",
                          writer->name);
    bool is_lossy = writer->holds & HOLDS_ONLY_LOSSY ||
                    (writer->holds & HOLDS_LOSSY && self->job->settings->image.quality);
    if (is_lossy && !self->page->picture.was_lossy && self->replaces_input)
        warnings_add_loss(&self->warnings, "it is stored without loss, and %s is written with some",
                          writer->name);
    if (writer == &svg_codec && in->channels != 1 && in->channels != 3)
        warnings_add(&self->warnings, "the drawing shows only the first %s of its %d bands",
                     in->channels < 3 ? "one" : "three", in->channels);
    if (in->channels > 1 && writer->holds & HOLDS_ONLY_GREY)
        warnings_add_loss(&self->warnings, "%s cannot hold colour, so the output is grey", writer->name);
}

ths_status output_prepare(struct conversion *self)
{
    struct picture *picture = &self->page->picture, *smooth = &self->page->smooth;
    bool has_further_bands = picture->storage.colours && picture->image.channels > picture->storage.colours;
    if (has_further_bands && !(self->writer->holds & HOLDS_ANY_CHANNELS)) {
        if (picture->is_plane)
            return FAIL(self->error, THS_ERROR_DATA, "%s cannot hold the volume's bands; write TIFF",
                        self->writer->name);
        warnings_add_loss(&self->warnings, "%s cannot hold its further bands, as TIFF and NPY can",
                          self->writer->name);
        drop_further_bands(picture);
    }
    *smooth = *picture;
    picture->metadata = (struct metadata){0};
    smooth->image = output_shape(self, &picture->image);
    if (!keeps_storage(self)) {
        smooth->storage.number.size = 0;
        smooth->storage.zero_is_white = false;
        smooth->storage.array.axes = 0;
    }
    warn_of_types(self);
    warn_of_holes(self);
    warn_of_channels(self);
    return codec_check_shape(self->writer, &smooth->image, self->error);
}

ths_status output_finish(struct conversion *self)
{
    const struct colour *background = &self->job->settings->image.background;
    struct holes holes = holes_of(&self->page->picture);
    if (holes.exist)
        holes_restore(&holes, &self->page->smooth, keeps_no_data(self));
    if (self->page->smooth.image.has_alpha && (background->given || !(self->writer->holds & HOLDS_ALPHA)))
        lay_over(&self->page->smooth, background->rgb);
    return descriptions_update(&self->page->smooth, output_change(self), self->error);
}
