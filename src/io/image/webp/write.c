#include "io/image/webp/webp.h"
#include "io/output.h"

#include <webp/encode.h>
#include <webp/mux.h>

enum { LOSSLESS_EFFORT = 1 }; /* of 9 */

#define FAIL_TOO_LARGE(error) \
    FAIL(error, THS_ERROR_MEMORY, "is too large for libwebp; write PNG, JPEG or TIFF")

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

struct writer {
    WebPMux *mux;
    FILE *file;
};

static ths_status finish(void *encoder, bool keep, ths_error *error)
{
    struct writer *self = encoder;
    WebPData whole = {0};
    ths_status status =
        !keep || WebPMuxAssemble(self->mux, &whole) == WEBP_MUX_OK ? THS_OK : FAIL_TOO_LARGE(error);
    if (keep && status == THS_OK) {
        fwrite(whole.bytes, 1, whole.size, self->file);
        status = output_check(self->file, error);
    }
    WebPDataClear(&whole);
    WebPMuxDelete(self->mux);
    free(self);
    return status;
}

static bool set_metadata(WebPMux *mux, const struct picture *picture, struct warnings *warnings)
{
    bool done = true;
    for (enum block kind = 0; done && kind <= BLOCK_XMP; kind++) {
        WebPData chunk = {picture->metadata.blocks[kind].items, picture->metadata.blocks[kind].count};
        if (kind == BLOCK_ICC && !metadata_profile_fits(&picture->metadata, 3))
            warnings_add_loss(warnings, "WebP cannot hold a grey colour profile, which is dropped");
        else if (chunk.size)
            done = WebPMuxSetChunk(mux, webp_chunk_name(kind), &chunk, 1) == WEBP_MUX_OK;
    }
    return done;
}

/* Each frame replaces the whole of the last. */
static bool add_image(WebPMux *mux, const WebPData *coded, struct timing timing)
{
    if (!timing.is_animated)
        return WebPMuxSetImage(mux, coded, 1) == WEBP_MUX_OK;
    WebPMuxFrameInfo frame = {.bitstream = *coded,
                              .duration = timing.milliseconds,
                              .id = WEBP_CHUNK_ANMF,
                              .blend_method = WEBP_MUX_NO_BLEND};
    return WebPMuxPushFrame(mux, &frame, 1) == WEBP_MUX_OK &&
           WebPMuxSetAnimationParams(mux, &(WebPMuxAnimParams){.loop_count = timing.plays}) == WEBP_MUX_OK;
}

static ths_status add_picture(struct sequence *sequence, const struct picture *picture,
                              const struct writing *writing)
{
    struct writer *self = sequence->encoder;
    if (!self) {
        if (!(self = alloc_zeroed(1, sizeof *self)))
            return FAIL_MEMORY(writing->error);
        *self = (struct writer){WebPMuxNew(), writing->file};
        *sequence = (struct sequence){self, finish};
    }
    WebPMemoryWriter memory;
    WebPMemoryWriterInit(&memory);
    bool done = self->mux && encode(&picture->image, writing->quality, &memory) &&
                add_image(self->mux, &(WebPData){memory.mem, memory.size}, picture->timing) &&
                set_metadata(self->mux, picture, writing->warnings);
    WebPMemoryWriterClear(&memory);
    return done ? THS_OK : FAIL_TOO_LARGE(writing->error);
}

ths_status webp_write(const struct picture *picture, const struct writing *writing)
{
    if (picture->timing.is_animated && writing->sequence)
        return add_picture(writing->sequence, picture, writing);
    struct sequence only = {0};
    return sequence_finish(&only, add_picture(&only, picture, writing), writing->error);
}
