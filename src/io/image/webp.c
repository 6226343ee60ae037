/* WebP, through libwebp. */
#include "base/util.h"
#include "io/image/codec.h"
#include "io/riff.h"

#include <string.h>
#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

enum { LOSSLESS_EFFORT = 1 }; /* of 9 */

static const char *const chunk_names[] = {[BLOCK_ICC] = "ICCP", [BLOCK_EXIF] = "EXIF", [BLOCK_XMP] = "XMP "};

static ths_status read_metadata(const WebPData *file, struct picture *picture, const struct reading *reading)
{
    WebPMux *mux = WebPMuxCreate(file, 0);
    ths_status status = THS_OK;
    if (!mux)
        warnings_add_loss(reading->warnings, "the metadata is damaged, and is dropped");
    for (enum block kind = 0; mux && kind <= BLOCK_XMP && status == THS_OK; kind++) {
        WebPData chunk;
        if (WebPMuxGetChunk(mux, chunk_names[kind], &chunk) == WEBP_MUX_OK)
            status = picture_keep(picture, kind, chunk.bytes, chunk.size, reading);
    }
    WebPMuxDelete(mux);
    return status;
}

static void name_other_chunks(const struct list *bytes, struct picture *picture, struct warnings *warnings)
{
    struct list file = {bytes->items, MIN(bytes->count, 8 + bytes_get((uint8_t *)bytes->items + 4, 4, false)),
                        0};
    for (struct riff_chunk chunk = {0}; riff_next(&file, &chunk);)
        if (!strstr("VP8 |VP8L|VP8X|ALPH|ICCP|EXIF|XMP ", chunk.name))
            metadata_name_unhandled(&picture->metadata, chunk.name);
    if (!bytes_are_padding((uint8_t *)bytes->items + file.count, bytes->count - file.count))
        warnings_add_loss(warnings, "the data after its picture is dropped");
}

static ths_status check_decoding(VP8StatusCode code, ths_error *error)
{
    if (code == VP8_STATUS_NOT_ENOUGH_DATA || code == VP8_STATUS_SUSPENDED)
        return FAIL_TRUNCATED(error);
    if (code == VP8_STATUS_OUT_OF_MEMORY)
        return FAIL_MEMORY(error);
    return code == VP8_STATUS_OK ? THS_OK : FAIL(error, THS_ERROR_DATA, "damaged WebP");
}

static ths_status decode(const struct list *bytes, struct picture *picture, const struct reading *reading)
{
    const WebPData *file = &(WebPData){bytes->items, bytes->count};
    WebPDecoderConfig config;
    if (!WebPInitDecoderConfig(&config))
        return FAIL(reading->error, THS_ERROR_SYSTEM, "libwebp has the wrong version");
    TRY(check_decoding(WebPGetFeatures(file->bytes, file->size, &config.input), reading->error));
    if (config.input.has_animation)
        return FAIL(
            reading->error, THS_ERROR_DATA,
            "is an animation; split it first: convert FILE -coalesce frame%%03d.png (package imagemagick)");
    ths_image *image = &picture->image;
    *image = (ths_image){.width = (size_t)config.input.width,
                         .height = (size_t)config.input.height,
                         .channels = 3,
                         .has_alpha = config.input.has_alpha};
    TRY(picture_allocate(picture, reading));
    config.output.colorspace = image->has_alpha ? MODE_RGBA : MODE_RGB;
    config.output.is_external_memory = 1;
    config.output.u.RGBA = (WebPRGBABuffer){image->data, (int)image_row_bytes(image), image_bytes(image)};
    TRY(check_decoding(WebPDecode(file->bytes, file->size, &config), reading->error));
    name_other_chunks(bytes, picture, reading->warnings);
    return read_metadata(file, picture, reading);
}

static ths_status read_webp(struct picture *picture, const struct reading *reading)
{
    return picture_read_whole(picture, reading, decode);
}

static void fill_argb(const WebPPicture *webp, const ths_image *image)
{
    size_t green = image->channels == 3, samples = view_samples(image);
    for (size_t y = 0; y < image->height; y++) {
        const uint8_t *pixel = image_row(image, y);
        for (size_t x = 0; x < image->width; x++, pixel += samples)
            webp->argb[y * (size_t)webp->argb_stride + x] =
                (image->has_alpha ? pixel[samples - 1] : 255U) << 24 | (unsigned)pixel[0] << 16 |
                (unsigned)pixel[green] << 8 | pixel[2 * green];
    }
}

static bool encode(const ths_image *image, int quality, WebPMemoryWriter *memory)
{
    WebPConfig config;
    WebPPicture webp;
    if (!WebPConfigInit(&config) || !WebPPictureInit(&webp))
        return false;
    config.quality = (float)quality;
    if (!quality)
        WebPConfigLosslessPreset(&config, LOSSLESS_EFFORT);
    config.exact = 1;
    webp.use_argb = 1;
    webp.width = (int)image->width;
    webp.height = (int)image->height;
    webp.writer = WebPMemoryWrite;
    webp.custom_ptr = memory;
    if (!WebPPictureAlloc(&webp))
        return false;
    fill_argb(&webp, image);
    bool done = WebPEncode(&config, &webp);
    WebPPictureFree(&webp);
    return done;
}

static bool assemble(const WebPData *plain, const struct picture *picture, const struct writing *writing)
{
    WebPMux *mux = WebPMuxCreate(plain, 0);
    bool done = mux;
    for (enum block kind = 0; done && kind <= BLOCK_XMP; kind++) {
        WebPData chunk = {picture->metadata.blocks[kind].items, picture->metadata.blocks[kind].count};
        if (kind == BLOCK_ICC && !metadata_profile_fits(&picture->metadata, 3))
            warnings_add_loss(writing->warnings, "WebP cannot hold a grey colour profile, which is dropped");
        else if (chunk.size)
            done = WebPMuxSetChunk(mux, chunk_names[kind], &chunk, 0) == WEBP_MUX_OK;
    }
    WebPData whole = {0};
    done = done && WebPMuxAssemble(mux, &whole) == WEBP_MUX_OK;
    if (done)
        fwrite(whole.bytes, 1, whole.size, writing->file);
    WebPDataClear(&whole);
    WebPMuxDelete(mux);
    return done;
}

static ths_status write_webp(const struct picture *picture, const struct writing *writing)
{
    WebPMemoryWriter memory;
    WebPMemoryWriterInit(&memory);
    bool done = encode(&picture->image, writing->quality, &memory) &&
                assemble(&(WebPData){memory.mem, memory.size}, picture, writing);
    WebPMemoryWriterClear(&memory);
    return done ? THS_OK
                : FAIL(writing->error, THS_ERROR_MEMORY, "is too large for libwebp; write PNG or JPEG");
}

static bool is_webp(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "RIFF", 4) == 0 && memcmp(head + 8, "WEBP", 4) == 0;
}

const struct codec webp_codec = {.name = "WebP",
                                 .extensions = {"webp"},
                                 .holds = HOLDS_ALPHA | HOLDS_METADATA,
                                 .max_side = WEBP_MAX_DIMENSION,
                                 .recognises = is_webp,
                                 .read = read_webp,
                                 .write = write_webp};
