#include "base/alloc.h"
#include "io/image/webp/webp.h"
#include "io/output.h"
#include "io/riff.h"

#include <string.h>
#include <webp/encode.h>
#include <webp/mux.h>

enum { LOSSLESS_EFFORT = 1 }; /* libwebp's effort, up to 9, trades time for size. */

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

/* Each frame replaces the whole of the last. libwebp would make a still of one frame, so it gets two. */
static bool add_image(WebPMux *mux, const WebPData *coded, struct timing timing)
{
    if (!timing.is_animated)
        return WebPMuxSetImage(mux, coded, 1) == WEBP_MUX_OK;
    WebPMuxFrameInfo frame = {.bitstream = *coded,
                              .duration = timing.milliseconds,
                              .id = WEBP_CHUNK_ANMF,
                              .blend_method = WEBP_MUX_NO_BLEND};
    for (int copy = 0; copy < 2; copy++)
        if (WebPMuxPushFrame(mux, &frame, 1) != WEBP_MUX_OK)
            return false;
    return WebPMuxSetAnimationParams(mux, &(WebPMuxAnimParams){.loop_count = timing.plays}) == WEBP_MUX_OK;
}

/* Makes a whole file of one picture, which the caller clears. */
static ths_status assemble(const struct picture *picture, struct timing timing, const struct writing *writing,
                           WebPData *file)
{
    WebPMux *mux = WebPMuxNew();
    WebPMemoryWriter memory;
    WebPMemoryWriterInit(&memory);
    bool done = mux && encode(&picture->image, writing->quality, &memory) &&
                add_image(mux, &(WebPData){memory.mem, memory.size}, timing) &&
                set_metadata(mux, picture, writing->warnings) && WebPMuxAssemble(mux, file) == WEBP_MUX_OK;
    WebPMemoryWriterClear(&memory);
    WebPMuxDelete(mux);
    return done ? THS_OK : FAIL_TOO_LARGE(writing->error);
}

/* libwebp would hold all frames in memory. So each is assembled alone and waits in a spool, and at the end
 * they take the place of the frames in the first one's file. */
struct animation_writer {
    WebPData first;
    FILE *spool;
    uint64_t spooled; /* The spool holds this many bytes. */
    uint8_t features; /* All frames' flags are joined, so one frame with alpha marks the file. */
    FILE *file;
};

enum { CHUNK_HEADER = 8, FEATURES_AT = 20 };

/* Returns the first frame's chunk, with its header. */
static WebPData frame_in(WebPData file)
{
    struct riff_chunk chunk = {0};
    while (riff_next(&(struct list){(void *)file.bytes, file.size, 0}, &chunk) &&
           strcmp(chunk.name, "ANMF") != 0)
        continue;
    return (WebPData){file.bytes + chunk.start - CHUNK_HEADER, (size_t)chunk.size + CHUNK_HEADER};
}

static ths_status write_animation(const struct animation_writer *self, ths_error *error)
{
    WebPData first = self->first, frame = frame_in(first);
    size_t head_size = (size_t)(frame.bytes - first.bytes),
           tail_size = first.size - head_size - 2 * frame.size;
    uint64_t size = head_size + self->spooled + tail_size - CHUNK_HEADER;
    if (size > UINT32_MAX)
        return FAIL(error, THS_ERROR_DATA, "WebP holds at most 4 GB; give --quality, or write TIFF");
    uint8_t start[FEATURES_AT + 1];
    memcpy(start, first.bytes, sizeof start);
    bytes_put(start + 4, 4, false, size);
    start[FEATURES_AT] = self->features;
    fwrite(start, 1, sizeof start, self->file);
    fwrite(first.bytes + sizeof start, 1, head_size - sizeof start, self->file);
    TRY(spool_deliver(self->spool, self->file, error));
    fwrite(first.bytes + first.size - tail_size, 1, tail_size, self->file);
    return output_check(self->file, error);
}

static ths_status finish(void *encoder, bool keep, ths_error *error)
{
    struct animation_writer *self = encoder;
    ths_status status = keep ? write_animation(self, error) : THS_OK;
    WebPDataClear(&self->first);
    if (self->spool)
        fclose(self->spool);
    alloc_free(self);
    return status;
}

/* The writer takes ownership of the first frame's file. */
static ths_status add_frame(WebPData *file, const struct writing *writing)
{
    struct animation_writer *self = writing->sequence->encoder;
    WebPData frame = frame_in(*file);
    uint8_t features = file->bytes[FEATURES_AT];
    if (!self) {
        if (!(self = alloc_zeroed(1, sizeof *self)))
            return FAIL_MEMORY(writing->error);
        *self = (struct animation_writer){*file, system_open_spool(), .file = writing->file};
        *writing->sequence = (struct sequence){self, finish};
        *file = (WebPData){0};
    }
    self->features |= features & (self->spooled ? ALPHA_FLAG : UINT8_MAX);
    self->spooled += frame.size;
    if (!self->spool || fwrite(frame.bytes, 1, frame.size, self->spool) != frame.size)
        return FAIL(writing->error, THS_ERROR_SYSTEM,
                    "there is no room for its frames among the temporary files; set TMPDIR");
    return THS_OK;
}

ths_status webp_write(const struct picture *picture, const struct writing *writing)
{
    struct timing timing = writing->sequence ? picture->timing : (struct timing){0};
    WebPData file = {0};
    ths_status status = assemble(picture, timing, writing, &file);
    if (status == THS_OK && timing.is_animated)
        status = add_frame(&file, writing);
    else if (status == THS_OK)
        fwrite(file.bytes, 1, file.size, writing->file);
    WebPDataClear(&file);
    return status;
}
