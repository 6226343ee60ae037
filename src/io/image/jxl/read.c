/* Reading the first frame of a JPEG XL file, and its boxes. */
#include "base/alloc.h"
#include "io/image/jxl/library.h"
#include "io/image/metadata/exif.h"

#include <jxl/version.h>
#include <math.h>
#include <string.h>

/* Before 0.9 the functions that give a profile took an unused pixel format. */
#if JPEGXL_MAJOR_VERSION == 0 && JPEGXL_MINOR_VERSION < 9
#define PROFILE_OF(decoder, target) decoder, NULL, target
#else
#define PROFILE_OF(decoder, target) decoder, target
#endif

/* A box's buffer grows by BOX_STEP bytes. USUAL_PEAK is libjxl's default, in candela a square metre. */
enum { BOX_STEP = 1 << 16, USUAL_PEAK = 255 };

struct jxl_reader {
    JxlDecoder *decoder;
    JxlBasicInfo info;
    bool has_frame;
    bool in_box;
    enum block box_kind;
    struct list box; /* The count includes the room that the decoder has not yet filled. */
    struct picture *picture;
    const struct reading *reading;
};

static ths_status check(JxlDecoderStatus outcome, const struct jxl_reader *self)
{
    return outcome == JXL_DEC_SUCCESS
               ? THS_OK
               : FAIL(self->reading->error, THS_ERROR_DATA, "damaged or truncated JPEG XL");
}

static ths_status read_shape(struct jxl_reader *self)
{
    const JxlBasicInfo *info = &self->info;
    struct picture *picture = self->picture;
    TRY(check(libjxl.JxlDecoderGetBasicInfo(self->decoder, &self->info), self));
    bool is_float = info->exponent_bits_per_sample || info->bits_per_sample > 16;
    picture->image = (ths_image){.type = info->bits_per_sample > 8 ? THS_TYPE_U16 : THS_TYPE_U8,
                                 .width = info->xsize,
                                 .height = info->ysize,
                                 .channels = (int)info->num_color_channels,
                                 .has_alpha = info->alpha_bits > 0};
    if (is_float)
        picture->image.type = THS_TYPE_F32;
    else
        picture->stretch = type_full_scale(picture->image.type) / (ldexp(1, (int)info->bits_per_sample) - 1);
    picture->was_lossy = !info->uses_original_profile; /* Lossless coding needs the original profile. */
    picture->metadata.orientation = (int)info->orientation;
    if (info->num_extra_channels > picture->image.has_alpha)
        warnings_add_loss(self->reading->warnings, "its further channels are not read");
    struct brightness brightness = {info->intensity_target, info->min_nits};
    if (brightness.peak != USUAL_PEAK)
        TRY(picture_keep_extra(picture, (struct extra){HOME_JXL, .name = "intensity target"}, &brightness,
                               sizeof brightness, self->reading));
    return picture_allocate(picture, self->reading);
}

static bool is_srgb(const JxlColorEncoding *colours)
{
    return colours->transfer_function == JXL_TRANSFER_FUNCTION_SRGB &&
           colours->white_point == JXL_WHITE_POINT_D65 &&
           (colours->color_space == JXL_COLOR_SPACE_GRAY || colours->primaries == JXL_PRIMARIES_SRGB);
}

/* libjxl cannot give a lossy picture back in the space of an arbitrary profile. */
static ths_status ask_for_srgb(const struct jxl_reader *self)
{
    JxlColorEncoding srgb;
    libjxl.JxlColorEncodingSetToSRGB(&srgb, self->info.num_color_channels == 1);
    warnings_add_loss(self->reading->warnings, "its colours are converted to sRGB");
    return check(libjxl.JxlDecoderSetPreferredColorProfile(self->decoder, &srgb), self);
}

/* A profile alone does not make a viewer show high dynamic range. */
static ths_status keep_colour_numbers(const struct jxl_reader *self, const JxlColorEncoding *colours)
{
    if (colours->transfer_function != JXL_TRANSFER_FUNCTION_PQ &&
        colours->transfer_function != JXL_TRANSFER_FUNCTION_HLG)
        return THS_OK;
    int primaries =
        colours->color_space == JXL_COLOR_SPACE_GRAY ? JXL_PRIMARIES_SRGB : (int)colours->primaries;
    if (primaries == JXL_PRIMARIES_P3 && colours->white_point == JXL_WHITE_POINT_D65)
        primaries = CICP_DISPLAY_P3;
    /* The last two mean full-range RGB. */
    uint8_t cicp[] = {(uint8_t)primaries, (uint8_t)colours->transfer_function, 0, 1};
    return picture_keep(self->picture, BLOCK_CICP, cicp, sizeof cicp, self->reading);
}

static ths_status read_profile(const struct jxl_reader *self)
{
    JxlColorEncoding colours;
    bool has_numbers =
        libjxl.JxlDecoderGetColorAsEncodedProfile(
            PROFILE_OF(self->decoder, JXL_COLOR_PROFILE_TARGET_ORIGINAL), &colours) == JXL_DEC_SUCCESS;
    if (has_numbers && is_srgb(&colours))
        return THS_OK;
    if (!has_numbers && !self->info.uses_original_profile)
        return ask_for_srgb(self);
    if (has_numbers)
        TRY(keep_colour_numbers(self, &colours));
    size_t size = 0;
    TRY(check(
        libjxl.JxlDecoderGetICCProfileSize(PROFILE_OF(self->decoder, JXL_COLOR_PROFILE_TARGET_DATA), &size),
        self));
    uint8_t *icc = alloc_zeroed(size + 1, 1);
    if (!icc)
        return FAIL_MEMORY(self->reading->error);
    ths_status status = check(libjxl.JxlDecoderGetColorAsICCProfile(
                                  PROFILE_OF(self->decoder, JXL_COLOR_PROFILE_TARGET_DATA), icc, size),
                              self);
    if (status == THS_OK)
        status = picture_keep(self->picture, BLOCK_ICC, icc, size, self->reading);
    alloc_free(icc);
    return status;
}

static ths_status receive_frame(struct jxl_reader *self)
{
    const ths_image *image = &self->picture->image;
    if (self->has_frame)
        return check(libjxl.JxlDecoderSkipCurrentFrame(self->decoder), self);
    JxlPixelFormat format = jxl_format_of(image);
    self->has_frame = true;
    return check(libjxl.JxlDecoderSetImageOutBuffer(self->decoder, &format, image->data, image_bytes(image)),
                 self);
}

static ths_status end_box(struct jxl_reader *self)
{
    if (!self->in_box)
        return THS_OK;
    self->box.count -= libjxl.JxlDecoderReleaseBoxBuffer(self->decoder);
    struct list block =
        self->box_kind == BLOCK_EXIF ? exif_after_offset(self->box.items, self->box.count) : self->box;
    self->in_box = false;
    self->box.count = 0;
    return picture_keep(self->picture, self->box_kind, block.items, block.count, self->reading);
}

static ths_status widen_box(struct jxl_reader *self)
{
    struct list *box = &self->box;
    box->count -= libjxl.JxlDecoderReleaseBoxBuffer(self->decoder);
    if (box->count > self->reading->limits.metadata) /* picture_keep gives the error. */
        return picture_keep(self->picture, self->box_kind, box->items, box->count, self->reading);
    if (!list_reserve(box, BOX_STEP, 1))
        return FAIL_MEMORY(self->reading->error);
    box->count += BOX_STEP;
    return check(
        libjxl.JxlDecoderSetBoxBuffer(self->decoder, (uint8_t *)box->items + box->count - BOX_STEP, BOX_STEP),
        self);
}

static ths_status begin_box(struct jxl_reader *self)
{
    char type[5] = "";
    TRY(end_box(self));
    TRY(check(libjxl.JxlDecoderGetBoxType(self->decoder, type, true), self));
    bool is_exif = strcmp(type, "Exif") == 0;
    if (is_exif || strcmp(type, "xml ") == 0) {
        self->in_box = true;
        self->box_kind = is_exif ? BLOCK_EXIF : BLOCK_XMP;
        return widen_box(self);
    }
    if (strcmp(type, "jhgm") == 0)
        warnings_add_loss(self->reading->warnings, "its gain map is dropped");
    bool is_of_encoding = strstr("JXL |ftyp|jxlc|jxlp|jxll|jxli|jbrd|jhgm", type);
    if (!is_of_encoding)
        metadata_name_unhandled(&self->picture->metadata, "further boxes");
    return THS_OK;
}

static ths_status handle(struct jxl_reader *self, JxlDecoderStatus event)
{
    switch (event) {
    case JXL_DEC_BASIC_INFO:
        return read_shape(self);
    case JXL_DEC_COLOR_ENCODING:
        return read_profile(self);
    case JXL_DEC_NEED_IMAGE_OUT_BUFFER:
        return receive_frame(self);
    case JXL_DEC_FULL_IMAGE:
        return THS_OK;
    case JXL_DEC_BOX:
        return begin_box(self);
    case JXL_DEC_BOX_NEED_MORE_OUTPUT:
        return widen_box(self);
    default:
        return check(event, self);
    }
}

static ths_status read_events(struct jxl_reader *self, const struct list *file)
{
    JxlDecoder *decoder = self->decoder;
    libjxl.JxlDecoderSubscribeEvents(decoder, JXL_DEC_BASIC_INFO | JXL_DEC_COLOR_ENCODING |
                                                  JXL_DEC_FULL_IMAGE | JXL_DEC_BOX);
    libjxl.JxlDecoderSetKeepOrientation(decoder, true);
    libjxl.JxlDecoderSetUnpremultiplyAlpha(decoder, true);
    libjxl.JxlDecoderSetDecompressBoxes(decoder, true);
    libjxl.JxlDecoderSetInput(decoder, file->items, file->count);
    libjxl.JxlDecoderCloseInput(decoder);
    for (JxlDecoderStatus event; (event = libjxl.JxlDecoderProcessInput(decoder)) != JXL_DEC_SUCCESS;)
        TRY(handle(self, event));
    size_t left = libjxl.JxlDecoderReleaseInput(decoder);
    if (left <= file->count && !bytes_are_padding((const uint8_t *)file->items + file->count - left, left))
        warnings_add_loss(self->reading->warnings, "the data after its picture is dropped");
    return self->has_frame ? end_box(self) : FAIL_TRUNCATED(self->reading->error);
}

/* The frame that was read has its layers merged, so the file is decoded again without merging. */
static bool has_further_layers_or_frames(JxlDecoder *decoder, const struct list *file)
{
    libjxl.JxlDecoderReset(decoder);
    libjxl.JxlDecoderSubscribeEvents(decoder, JXL_DEC_FRAME);
    libjxl.JxlDecoderSetCoalescing(decoder, false);
    libjxl.JxlDecoderSetInput(decoder, file->items, file->count);
    int count = 0;
    while (count < 2 && libjxl.JxlDecoderProcessInput(decoder) == JXL_DEC_FRAME)
        count++;
    return count > 1;
}

static ths_status decode(struct list *file, struct picture *picture, const struct reading *reading)
{
    TRY(jxl_load(reading->error));
    struct jxl_reader self = {
        .decoder = libjxl.JxlDecoderCreate(NULL), .picture = picture, .reading = reading};
    if (!self.decoder)
        return FAIL_MEMORY(reading->error);
    ths_status status = read_events(&self, file);
    if (status == THS_OK && has_further_layers_or_frames(self.decoder, file))
        warnings_add_loss(reading->warnings, "only the first of its frames is read, with its layers as one");
    libjxl.JxlDecoderDestroy(self.decoder);
    list_free(&self.box);
    return status;
}

ths_status jxl_read_picture(struct picture *picture, const struct reading *reading)
{
    return picture_read_whole(picture, reading, decode);
}
