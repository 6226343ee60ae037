/* Writing JPEG XL: without loss, unless a quality is given. */
#include "io/image/jxl/library.h"

#include <math.h>

enum { EFFORT = 3, CHUNK_SIZE = 1 << 15 }; /* libjxl's effort, up to 9, trades time for size. */

/* Returns false if there are no numbers, or JPEG XL cannot express them. */
static bool take_colour_numbers(const struct list *cicp, JxlColorEncoding *colours)
{
    if (cicp->count < 2)
        return false;
    int primaries = ((const uint8_t *)cicp->items)[0], curve = ((const uint8_t *)cicp->items)[1];
    bool knows_primaries = primaries == JXL_PRIMARIES_SRGB || primaries == JXL_PRIMARIES_2100 ||
                           primaries == CICP_DCI_P3 || primaries == CICP_DISPLAY_P3;
    bool knows_curve = curve == JXL_TRANSFER_FUNCTION_PQ || curve == JXL_TRANSFER_FUNCTION_HLG ||
                       curve == JXL_TRANSFER_FUNCTION_LINEAR || curve == JXL_TRANSFER_FUNCTION_SRGB ||
                       curve == JXL_TRANSFER_FUNCTION_709;
    if (!knows_primaries || !knows_curve)
        return false;
    colours->primaries = primaries == CICP_DISPLAY_P3 ? JXL_PRIMARIES_P3 : (JxlPrimaries)primaries;
    colours->white_point = primaries == CICP_DCI_P3 ? JXL_WHITE_POINT_DCI : JXL_WHITE_POINT_D65;
    colours->transfer_function = (JxlTransferFunction)curve;
    return true;
}

/* The numbers outrank a profile, as they do in the formats that hold both. */
static bool describe_colours(JxlEncoder *encoder, const struct picture *picture, struct warnings *warnings)
{
    const struct list *icc = &picture->metadata.blocks[BLOCK_ICC],
                      *cicp = &picture->metadata.blocks[BLOCK_CICP];
    JxlColorEncoding colours;
    libjxl.JxlColorEncodingSetToSRGB(&colours, picture->image.channels == 1);
    bool has_numbers = take_colour_numbers(cicp, &colours);
    if (cicp->count && !has_numbers)
        warnings_add_loss(warnings, "JPEG XL cannot hold this %s, which is dropped", block_name(BLOCK_CICP));
    if (icc->count && !has_numbers)
        return libjxl.JxlEncoderSetICCProfile(encoder, icc->items, icc->count) == JXL_ENC_SUCCESS;
    return libjxl.JxlEncoderSetColorEncoding(encoder, &colours) == JXL_ENC_SUCCESS;
}

static bool describe(JxlEncoder *encoder, const struct picture *picture, bool is_lossless)
{
    const ths_image *image = &picture->image;
    JxlBasicInfo info;
    libjxl.JxlEncoderInitBasicInfo(&info);
    info.xsize = (uint32_t)image->width;
    info.ysize = (uint32_t)image->height;
    info.num_color_channels = (uint32_t)image->channels;
    info.bits_per_sample = 8 * (uint32_t)type_size(image->type);
    info.exponent_bits_per_sample = type_is_float(image->type) ? 8 : 0;
    info.uses_original_profile = is_lossless;
    if (image->has_alpha) {
        info.num_extra_channels = 1;
        info.alpha_bits = info.bits_per_sample;
        info.alpha_exponent_bits = info.exponent_bits_per_sample;
    }
    const struct extra *brightness = metadata_find(&picture->metadata, HOME_JXL, 0);
    if (brightness) {
        info.intensity_target = ((const struct brightness *)brightness->bytes.items)->peak;
        info.min_nits = ((const struct brightness *)brightness->bytes.items)->least;
    }
    return libjxl.JxlEncoderSetBasicInfo(encoder, &info) == JXL_ENC_SUCCESS;
}

/* Adds a box of `lead` zeros and then the block. */
static bool add_box(JxlEncoder *encoder, const char *type, size_t lead, const struct list *block)
{
    struct list box = {0};
    bool done = !block->count ||
                (list_append(&box, "\0\0\0", lead, 1) && list_append(&box, block->items, block->count, 1) &&
                 libjxl.JxlEncoderAddBox(encoder, type, box.items, box.count, false) == JXL_ENC_SUCCESS);
    list_free(&box);
    return done;
}

/* Maps a quality to a distance as cjxl does, so that 90 is visually lossless. */
static float distance_of(int quality)
{
    return (float)(quality >= 30 ? 0.1 + 0.09 * (100 - quality) : 6.4 + pow(2.5, (30 - quality) / 5.0) / 25);
}

static bool add_frame(JxlEncoder *encoder, const ths_image *image, int quality)
{
    JxlEncoderFrameSettings *settings = libjxl.JxlEncoderFrameSettingsCreate(encoder, NULL);
    JxlPixelFormat format = jxl_format_of(image);
    libjxl.JxlEncoderFrameSettingsSetOption(settings, JXL_ENC_FRAME_SETTING_EFFORT, EFFORT);
    libjxl.JxlEncoderSetFrameDistance(settings, quality ? distance_of(quality) : 0);
    libjxl.JxlEncoderSetFrameLossless(settings, !quality);
    return libjxl.JxlEncoderAddImageFrame(settings, &format, image->data, image_bytes(image)) ==
           JXL_ENC_SUCCESS;
}

static bool drain(JxlEncoder *encoder, FILE *file)
{
    JxlEncoderStatus outcome;
    libjxl.JxlEncoderCloseInput(encoder);
    do {
        uint8_t chunk[CHUNK_SIZE], *next = chunk;
        size_t room = sizeof chunk;
        outcome = libjxl.JxlEncoderProcessOutput(encoder, &next, &room);
        fwrite(chunk, 1, sizeof chunk - room, file);
    } while (outcome == JXL_ENC_NEED_MORE_OUTPUT);
    return outcome == JXL_ENC_SUCCESS;
}

ths_status jxl_write_picture(const struct picture *picture, const struct writing *writing)
{
    const struct list *exif = &picture->metadata.blocks[BLOCK_EXIF],
                      *xmp = &picture->metadata.blocks[BLOCK_XMP];
    TRY(jxl_load(writing->error));
    JxlEncoder *encoder = libjxl.JxlEncoderCreate(NULL);
    if (!encoder)
        return FAIL_MEMORY(writing->error);
    if (exif->count || xmp->count)
        libjxl.JxlEncoderUseBoxes(encoder);
    bool done = describe(encoder, picture, !writing->quality) &&
                describe_colours(encoder, picture, writing->warnings) && add_box(encoder, "Exif", 4, exif) &&
                add_box(encoder, "xml ", 0, xmp) && add_frame(encoder, &picture->image, writing->quality) &&
                drain(encoder, writing->file);
    libjxl.JxlEncoderDestroy(encoder);
    return done ? THS_OK
                : FAIL(writing->error, THS_ERROR_SYSTEM,
                       "libjxl cannot write it; give --strip, or write PNG or TIFF");
}
