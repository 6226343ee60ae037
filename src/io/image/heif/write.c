/* Writing HEIC and AVIF, with 8 bits or more. */
#include "io/image/channels.h"
#include "io/image/heif/library.h"

#include <math.h>
#include <pthread.h>

enum { DEFAULT_QUALITY = 90 };

/* With 10 bits, libheif 1.15 makes libaom abort. */
static int bits_for(enum heif_compression_format format, const ths_image *image)
{
    if (image->type == THS_TYPE_U8)
        return 8;
    return format == heif_compression_AV1 ? 12 : 10;
}

static ths_status check(struct heif_error outcome, ths_error *error)
{
    if (outcome.code == heif_error_Ok)
        return THS_OK;
    return FAIL(error, THS_ERROR_SYSTEM, "libheif cannot write it (%s); write PNG or JPEG", outcome.message);
}

/* An interleaved plane gets all samples, and is big-endian. Another gets sample `first` of each pixel. */
static ths_status add_plane(struct heif_parts *parts, enum heif_channel channel, int bits,
                            const ths_image *image, size_t first, ths_error *error)
{
    bool is_interleaved = channel == heif_channel_interleaved;
    size_t samples = view_samples(image), count = is_interleaved ? samples : 1;
    int stride;
    TRY(check(
        libheif.heif_image_add_plane(parts->planes, channel, (int)image->width, (int)image->height, bits),
        error));
    uint8_t *plane = libheif.heif_image_get_plane(parts->planes, channel, &stride);
    for (size_t y = 0; y < image->height; y++, plane += stride)
        for (size_t i = 0; i < image->width * count; i++) {
            double value = image_get(image, (y * image->width + i / count) * samples + first + i % count);
            if (image->type == THS_TYPE_U8)
                plane[i] = (uint8_t)value;
            else
                bytes_put(plane + 2 * i, 2, is_interleaved || HOST_IS_BIG_ENDIAN,
                          (uint64_t)lround(value * ((1 << bits) - 1) / UINT16_MAX));
        }
    return THS_OK;
}

static ths_status describe_colours(struct heif_parts *parts, const struct metadata *metadata,
                                   const struct writing *writing)
{
    ths_error *error = writing->error;
    const struct list *icc = &metadata->blocks[BLOCK_ICC], *cicp = &metadata->blocks[BLOCK_CICP];
    if (icc->count)
        TRY(check(libheif.heif_image_set_raw_color_profile(parts->planes, "prof", icc->items, icc->count),
                  error));
    if (cicp->count < 2)
        return THS_OK;
    parts->nclx = libheif.heif_nclx_color_profile_alloc();
    if (!parts->nclx)
        return FAIL_MEMORY(error);
    parts->nclx->color_primaries = ((const uint8_t *)cicp->items)[0];
    parts->nclx->transfer_characteristics = ((const uint8_t *)cicp->items)[1];
    parts->options->output_nclx_profile = parts->nclx;
    parts->options->save_two_colr_boxes_when_ICC_and_nclx_available = true;
    parts->options->macOS_compatibility_workaround_no_nclx_profile = false;
    return check(libheif.heif_image_set_nclx_color_profile(parts->planes, parts->nclx), error);
}

static ths_status make_planes(struct heif_parts *parts, int bits, const struct picture *picture,
                              const struct writing *writing)
{
    static const enum heif_chroma layouts[2][2] = {
        {heif_chroma_interleaved_RGB, heif_chroma_interleaved_RGBA},
        {heif_chroma_interleaved_RRGGBB_BE, heif_chroma_interleaved_RRGGBBAA_BE}};
    const ths_image *image = &picture->image;
    bool is_deep = image->type == THS_TYPE_U16, is_grey = image->channels == 1;
    TRY(check(libheif.heif_image_create((int)image->width, (int)image->height,
                                        is_grey ? heif_colorspace_monochrome : heif_colorspace_RGB,
                                        is_grey ? heif_chroma_monochrome : layouts[is_deep][image->has_alpha],
                                        &parts->planes),
              writing->error));
    TRY(add_plane(parts, is_grey ? heif_channel_Y : heif_channel_interleaved, bits, image, 0,
                  writing->error));
    if (is_grey && image->has_alpha)
        TRY(add_plane(parts, heif_channel_Alpha, bits, image, 1, writing->error));
    return describe_colours(parts, &picture->metadata, writing);
}

/* An encoder that has no setting for the alpha alone keeps all of the picture without loss. */
static void spare_alpha(struct heif_encoder *encoder, const struct writing *writing)
{
    if (libheif.heif_encoder_set_parameter(encoder, "lossless-alpha", "true").code == heif_error_Ok)
        return;
    libheif.heif_encoder_set_lossless(encoder, true);
    if (writing->quality)
        warnings_add(
            writing->warnings,
            "--quality is not used, since it would blur the transparency; give --background, or write AVIF");
}

static ths_status choose_encoder(struct heif_parts *parts, enum heif_compression_format format,
                                 const struct writing *writing)
{
    if (libheif.heif_context_get_encoder_for_format(parts->context, format, &parts->encoder).code !=
        heif_error_Ok)
        return FAIL(writing->error, THS_ERROR_SYSTEM,
                    "libheif has no encoder for it; install libheif-plugin-%s, or write PNG or JPEG",
                    format == heif_compression_AV1 ? "aomenc" : "x265");
    libheif.heif_encoder_set_lossy_quality(parts->encoder,
                                           writing->quality ? writing->quality : DEFAULT_QUALITY);
    /* Each encoder knows one of these two parameters. */
    libheif.heif_encoder_set_parameter(parts->encoder, "preset", "veryfast");
    libheif.heif_encoder_set_parameter(parts->encoder, "speed", "8");
    parts->options = libheif.heif_encoding_options_alloc();
    return parts->options ? THS_OK : FAIL_MEMORY(writing->error);
}

/* The encoders have global state, and threads of their own. */
static ths_status encode(struct heif_parts *parts, ths_error *error)
{
    static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&one_at_a_time);
    struct heif_error outcome = libheif.heif_context_encode_image(
        parts->context, parts->planes, parts->encoder, parts->options, &parts->handle);
    pthread_mutex_unlock(&one_at_a_time);
    return check(outcome, error);
}

static struct heif_error write_bytes(struct heif_context *context, const void *data, size_t size, void *file)
{
    (void)context;
    fwrite(data, 1, size, file);
    return (struct heif_error){.message = ""};
}

static ths_status write_parts(struct heif_parts *parts, enum heif_compression_format format,
                              const struct picture *picture, const struct writing *writing)
{
    const struct list *exif = &picture->metadata.blocks[BLOCK_EXIF],
                      *xmp = &picture->metadata.blocks[BLOCK_XMP];
    ths_error *error = writing->error;
    TRY(choose_encoder(parts, format, writing));
    if (!is_opaque(&picture->image))
        spare_alpha(parts->encoder, writing);
    TRY(make_planes(parts, bits_for(format, &picture->image), picture, writing));
    TRY(encode(parts, error));
    if (exif->count)
        TRY(check(libheif.heif_context_add_exif_metadata(parts->context, parts->handle, exif->items,
                                                         (int)exif->count),
                  error));
    if (xmp->count)
        TRY(check(
            libheif.heif_context_add_XMP_metadata(parts->context, parts->handle, xmp->items, (int)xmp->count),
            error));
    return check(
        libheif.heif_context_write(parts->context, &(struct heif_writer){1, write_bytes}, writing->file),
        error);
}

ths_status heif_write_picture(enum heif_compression_format format, const struct picture *picture,
                              const struct writing *writing)
{
    int bits = bits_for(format, &picture->image);
    bool had_more_bits = bits > 8 && picture->stretch < ldexp(UINT16_MAX, -bits);
    if (had_more_bits)
        warnings_add_loss(writing->warnings, "this format is written with at most %d bits", bits);
    struct heif_parts parts;
    ths_status status = heif_parts_init(&parts, writing->error);
    if (status == THS_OK)
        status = write_parts(&parts, format, picture, writing);
    heif_parts_free(&parts);
    return status;
}
