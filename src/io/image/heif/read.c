/* Reading the primary picture of a HEIC or AVIF file. libheif turns it upright. */
#include "base/alloc.h"
#include "io/bytes.h"
#include "io/image/avif/numbers.h"
#include "io/image/channels.h"
#include "io/image/heif/library.h"
#include "io/image/metadata/exif.h"
#include "io/image/profile.h"

#include <string.h>

enum { MOST_BLOCKS = 64 };

static ths_status check(struct heif_error outcome, ths_error *error)
{
    if (outcome.code == heif_error_Ok)
        return THS_OK;
    if (outcome.code == heif_error_Unsupported_feature || outcome.code == heif_error_Unsupported_filetype)
        return FAIL(error, THS_ERROR_DATA, "libheif cannot read it (%s); export it as PNG or TIFF",
                    outcome.message);
    return FAIL(error, THS_ERROR_DATA, "damaged or truncated HEIC or AVIF: %s", outcome.message);
}

static ths_status keep_block(const struct heif_image_handle *handle, heif_item_id id, struct picture *picture,
                             const struct reading *reading)
{
    bool is_exif = strcmp(libheif.heif_image_handle_get_metadata_type(handle, id), "Exif") == 0;
    bool is_xmp =
        strcmp(libheif.heif_image_handle_get_metadata_content_type(handle, id), "application/rdf+xml") == 0;
    if (!is_exif && !is_xmp) {
        metadata_name_unhandled(&picture->metadata, "a maker's own block");
        return THS_OK;
    }
    struct list block = {.count = libheif.heif_image_handle_get_metadata_size(handle, id)};
    void *bytes = block.items = alloc_zeroed(block.count + 1, 1);
    ths_status status = bytes
                            ? check(libheif.heif_image_handle_get_metadata(handle, id, bytes), reading->error)
                            : FAIL_MEMORY(reading->error);
    if (status == THS_OK && is_exif)
        block = exif_after_offset(bytes, block.count);
    if (status == THS_OK)
        status = picture_keep(picture, is_exif ? BLOCK_EXIF : BLOCK_XMP, block.items, block.count, reading);
    alloc_free(bytes);
    return status;
}

static ths_status keep_profile(const struct heif_image_handle *handle, size_t size, struct picture *picture,
                               const struct reading *reading)
{
    void *icc = alloc_zeroed(size, 1);
    ths_status status =
        icc ? check(libheif.heif_image_handle_get_raw_color_profile(handle, icc), reading->error)
            : FAIL_MEMORY(reading->error);
    if (status == THS_OK)
        status = picture_keep(picture, BLOCK_ICC, icc, size, reading);
    alloc_free(icc);
    return status;
}

/* Every format can hold a profile, so the numbers become one unless they have a tone curve of their own. */
static ths_status keep_colour_numbers(const struct heif_color_profile_nclx *nclx, struct picture *picture,
                                      const struct reading *reading)
{
    const struct chromaticities *primaries = primaries_of_number((int)nclx->color_primaries);
    if (primaries && curve_of_number((int)nclx->transfer_characteristics) == &srgb_curve) {
        picture_keep_primaries(picture, primaries, srgb_curve);
        return THS_OK;
    }
    /* The last two numbers mean full-range RGB. */
    uint8_t cicp[] = {(uint8_t)nclx->color_primaries, (uint8_t)nclx->transfer_characteristics, 0, 1};
    return picture_keep(picture, BLOCK_CICP, cicp, sizeof cicp, reading);
}

static ths_status read_metadata(struct heif_parts *parts, struct picture *picture,
                                const struct reading *reading)
{
    const struct heif_image_handle *handle = parts->handle;
    heif_item_id ids[MOST_BLOCKS];
    int count = libheif.heif_image_handle_get_list_of_metadata_block_IDs(handle, NULL, ids, MOST_BLOCKS);
    for (int i = 0; i < count; i++)
        TRY(keep_block(handle, ids[i], picture, reading));
    picture->metadata.is_upright = true;
    size_t profile_size = libheif.heif_image_handle_get_raw_color_profile_size(handle);
    return profile_size ? keep_profile(handle, profile_size, picture, reading) : THS_OK;
}

static bool take_numbers_of_coded_avif(struct heif_parts *parts, const struct list *file)
{
#ifdef AVIF_LIBRARY
    struct colour_numbers numbers;
    if (!avif_colour_numbers(file, &numbers) || !(parts->nclx = libheif.heif_nclx_color_profile_alloc()))
        return false;
    parts->nclx->color_primaries = numbers.primaries;
    parts->nclx->transfer_characteristics = numbers.curve;
    parts->nclx->full_range_flag = numbers.is_full_range;
#else
    (void)file;
#endif
    return parts->nclx;
}

/* The container's numbers outrank those in the coded picture. */
static ths_status read_colour_numbers(struct heif_parts *parts, const struct list *file,
                                      struct picture *picture, const struct reading *reading)
{
    bool has_numbers =
        libheif.heif_image_handle_get_nclx_color_profile(parts->handle, &parts->nclx).code == heif_error_Ok ||
        take_numbers_of_coded_avif(parts, file) ||
        libheif.heif_image_get_nclx_color_profile(parts->planes, &parts->nclx).code == heif_error_Ok;
    return has_numbers ? keep_colour_numbers(parts->nclx, picture, reading) : THS_OK;
}

/* Video's limited range puts black at 16 and white at 235, of 256. */
static bool copy_plane(struct heif_image *planes, enum heif_channel channel, bool is_limited, size_t sample,
                       struct picture *picture)
{
    const ths_image *image = &picture->image;
    int stride = 0, bits = libheif.heif_image_get_bits_per_pixel_range(planes, channel);
    const uint8_t *plane = libheif.heif_image_get_plane(planes, channel, &stride);
    if (!plane || bits < 1 || bits > 16 ||
        (size_t)libheif.heif_image_get_width(planes, channel) != image->width ||
        (size_t)libheif.heif_image_get_height(planes, channel) != image->height)
        return false;
    double full = type_full_scale(image->type), levels = 1 << bits;
    double black = is_limited ? levels * 16 / 256 : 0, white = is_limited ? levels * 235 / 256 : levels - 1;
    double gain = full / (white - black);
    size_t place = sample, samples = view_samples(image);
    for (size_t y = 0; y < image->height; y++, plane += stride)
        for (size_t x = 0; x < image->width; x++, place += samples)
            image_put(image, place, gain * ((bits > 8 ? ((const uint16_t *)plane)[x] : plane[x]) - black));
    if (sample == 0)
        picture->stretch = full / (levels - 1);
    return true;
}

static ths_status copy_planes(const struct heif_parts *parts, bool is_grey, struct picture *picture,
                              ths_error *error)
{
    const ths_image *image = &picture->image;
    bool is_rgb = libheif.heif_image_get_colorspace(parts->planes) == heif_colorspace_RGB;
    bool is_limited = is_grey && parts->nclx && !parts->nclx->full_range_flag;
    bool fit = !image->has_alpha ||
               copy_plane(parts->planes, heif_channel_Alpha, false, (size_t)image->channels, picture);
    for (size_t c = 0; fit && c < (size_t)image->channels; c++)
        fit = copy_plane(parts->planes, is_rgb ? (enum heif_channel)(heif_channel_R + c) : heif_channel_Y,
                         is_limited, c, picture);
    return fit ? THS_OK
               : FAIL(error, THS_ERROR_DATA,
                      "damaged HEIC or AVIF: its pixels are not of the size that it states");
}

/* Tells whether a record of this name declares colour, which it does if its byte at `place`, masked by
 * `mask`, differs from `grey`. */
static bool records_colour(const struct list *file, const char *name, size_t place, unsigned mask,
                           unsigned grey)
{
    const uint8_t *at = file->items, *end = at + file->count;
    while ((at = bytes_find(at, (size_t)(end - at), name, 5)) && (size_t)(end - (at += 4)) > place)
        if ((at[place] & mask) != grey)
            return true;
    return false;
}

/* libheif 1.15 does not tell whether a picture is grey, so the codec's records are read. Each name is
 * followed by its record's version. */
static bool is_coded_as_grey(const struct list *file)
{
    bool has_record = bytes_find(file->items, file->count, "hvcC\1", 5) ||
                      bytes_find(file->items, file->count, "av1C\x81", 5);
    return has_record && !records_colour(file, "hvcC\1", 16, 3, 0) &&
           !records_colour(file, "av1C\x81", 2, 0x10, 0x10);
}

static ths_status read_samples(struct heif_parts *parts, const struct list *file, struct picture *picture,
                               const struct reading *reading)
{
    const struct heif_image_handle *handle = parts->handle;
    ths_image *image = &picture->image;
    *image = (ths_image){.type = libheif.heif_image_handle_get_luma_bits_per_pixel(handle) > 8 ? THS_TYPE_U16
                                                                                               : THS_TYPE_U8,
                         .width = (size_t)libheif.heif_image_handle_get_width(handle),
                         .height = (size_t)libheif.heif_image_handle_get_height(handle),
                         .channels = 3,
                         .has_alpha = libheif.heif_image_handle_has_alpha_channel(handle)};
    bool is_grey = is_coded_as_grey(file), has_profile = picture->metadata.blocks[BLOCK_ICC].count;
    if (has_profile ? metadata_profile_fits(&picture->metadata, 1) : is_grey)
        image->channels = 1;
    TRY(picture_allocate(picture, reading));
    /* libheif's RGB of a grey picture is wrong where the range is limited. */
    TRY(check(libheif.heif_decode_image(handle, &parts->planes,
                                        is_grey ? heif_colorspace_undefined : heif_colorspace_RGB,
                                        is_grey ? heif_chroma_undefined : heif_chroma_444, NULL),
              reading->error));
    TRY(read_colour_numbers(parts, file, picture, reading));
    picture->was_lossy = !parts->nclx || parts->nclx->matrix_coefficients != heif_matrix_coefficients_RGB_GBR;
    TRY(copy_planes(parts, is_grey, picture, reading->error));
    if (image->has_alpha && libheif.heif_image_handle_is_premultiplied_alpha(handle))
        divide_alpha_out(image, image->channels);
    return THS_OK;
}

/* From Debian 13 on, each codec is a plug-in in a package of its own. */
static ths_status check_decoder(const struct list *file, ths_error *error)
{
    bool is_av1 = bytes_find(file->items, file->count, "av1C", 4),
         is_hevc = bytes_find(file->items, file->count, "hvcC", 4);
    if (is_av1 == is_hevc ||
        libheif.heif_have_decoder_for_format(is_av1 ? heif_compression_AV1 : heif_compression_HEVC))
        return THS_OK;
    return FAIL(error, THS_ERROR_SYSTEM, "libheif has no decoder for it; install libheif-plugin-%s",
                is_av1 ? "dav1d" : "libde265");
}

static ths_status read_parts(struct heif_parts *parts, const struct list *file, struct picture *picture,
                             const struct reading *reading)
{
    TRY(check_decoder(file, reading->error));
    TRY(check(
        libheif.heif_context_read_from_memory_without_copy(parts->context, file->items, file->count, NULL),
        reading->error));
    TRY(check(libheif.heif_context_get_primary_image_handle(parts->context, &parts->handle), reading->error));
    heif_name_losses(parts, file, picture, reading->warnings);
    TRY(read_metadata(parts, picture, reading));
    return read_samples(parts, file, picture, reading);
}

static ths_status decode(struct list *file, struct picture *picture, const struct reading *reading)
{
    struct heif_parts parts;
    ths_status status = heif_parts_init(&parts, reading->error);
    if (status == THS_OK)
        status = read_parts(&parts, file, picture, reading);
    heif_parts_free(&parts);
    return status;
}

ths_status heif_read_picture(struct picture *picture, const struct reading *reading)
{
    return picture_read_whole(picture, reading, decode);
}
