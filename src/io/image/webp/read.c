#include "base/alloc.h"
#include "base/util.h"
#include "io/image/webp/webp.h"
#include "io/riff.h"

#include <string.h>
#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/mux.h>

enum { MAX_SIDE = 16383 };

/* WebPBitstreamFeatures has this format for a lossy picture. */
enum { FORMAT_LOSSY = 1 };

static ths_status read_metadata(const WebPData *file, struct picture *picture, const struct reading *reading)
{
    WebPMux *mux = WebPMuxCreate(file, 0);
    ths_status status = THS_OK;
    if (!mux)
        warnings_add_loss(reading->warnings, "the metadata is damaged, and is dropped");
    for (enum block kind = 0; mux && kind <= BLOCK_XMP && status == THS_OK; kind++) {
        WebPData chunk;
        if (WebPMuxGetChunk(mux, webp_chunk_name(kind), &chunk) == WEBP_MUX_OK)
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
        if (!strstr("VP8 |VP8L|VP8X|ALPH|ANIM|ANMF|ICCP|EXIF|XMP ", chunk.name))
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

struct animation {
    struct list file;
    WebPAnimDecoder *decoder;
    WebPAnimInfo info;
    bool has_alpha;
    int elapsed; /* This is in milliseconds. */
    int frames;  /* This many have been decoded. */
};

static void free_animation(void *animation)
{
    struct animation *self = animation;
    WebPAnimDecoderDelete(self->decoder);
    list_free(&self->file);
    alloc_free(self);
}

static bool has_next_frame(struct input *input)
{
    const struct animation *self = input->decoder;
    return self && self->decoder && WebPAnimDecoderHasMoreFrames(self->decoder);
}

static ths_status allocate_frame(const struct animation *self, struct picture *picture,
                                 const struct reading *reading)
{
    picture->image = (ths_image){.width = self->info.canvas_width,
                                 .height = self->info.canvas_height,
                                 .channels = 3,
                                 .has_alpha = self->has_alpha};
    return picture_allocate(picture, reading);
}

static bool is_lossy_frame(const struct animation *self)
{
    WebPIterator frame;
    WebPBitstreamFeatures features;
    bool is_lossy = WebPDemuxGetFrame(WebPAnimDecoderGetDemuxer(self->decoder), self->frames, &frame) &&
                    WebPGetFeatures(frame.fragment.bytes, frame.fragment.size, &features) == VP8_STATUS_OK &&
                    features.format == FORMAT_LOSSY;
    WebPDemuxReleaseIterator(&frame);
    return is_lossy;
}

static ths_status decode_frame(struct animation *self, struct picture *picture, const struct reading *reading)
{
    uint8_t *canvas;
    int end;
    if (!WebPAnimDecoderGetNext(self->decoder, &canvas, &end))
        return FAIL(reading->error, THS_ERROR_DATA, "damaged WebP");
    const ths_image *image = &picture->image;
    for (size_t i = 0, samples = view_samples(image); i < image->width * image->height; i++)
        memcpy((uint8_t *)image->data + samples * i, canvas + 4 * i, samples);
    picture->timing = (struct timing){true, end - self->elapsed, (int)self->info.loop_count};
    self->elapsed = end;
    self->frames++;
    picture->was_lossy = is_lossy_frame(self);
    return THS_OK;
}

/* The first frame is allocated before the decoder is, so that the limits are checked. */
static ths_status start_animation(struct list *bytes, const WebPBitstreamFeatures *features,
                                  struct picture *picture, const struct reading *reading)
{
    struct animation *self = reading->input->decoder = alloc_zeroed(1, sizeof *self);
    reading->input->free_decoder = free_animation;
    if (!self)
        return FAIL_MEMORY(reading->error);
    self->file = *bytes;
    *bytes = (struct list){0};
    reading->input->held = self->file.count;
    self->info = (WebPAnimInfo){.canvas_width = (uint32_t)features->width,
                                .canvas_height = (uint32_t)features->height};
    self->has_alpha = features->has_alpha;
    TRY(allocate_frame(self, picture, reading));
    const WebPData file = {self->file.items, self->file.count};
    self->decoder = WebPAnimDecoderNew(&file, NULL);
    if (!self->decoder || !WebPAnimDecoderGetInfo(self->decoder, &self->info))
        return FAIL(reading->error, THS_ERROR_DATA,
                    "the animation is damaged or truncated; copy or export it again");
    TRY(decode_frame(self, picture, reading));
    name_other_chunks(&self->file, picture, reading->warnings);
    return read_metadata(&file, picture, reading);
}

static ths_status decode(struct list *bytes, struct picture *picture, const struct reading *reading)
{
    const WebPData *file = &(WebPData){bytes->items, bytes->count};
    WebPDecoderConfig config;
    if (!WebPInitDecoderConfig(&config))
        return FAIL(reading->error, THS_ERROR_SYSTEM, "libwebp has the wrong version");
    TRY(check_decoding(WebPGetFeatures(file->bytes, file->size, &config.input), reading->error));
    if (config.input.has_animation)
        return start_animation(bytes, &config.input, picture, reading);
    ths_image *image = &picture->image;
    *image = (ths_image){.width = (size_t)config.input.width,
                         .height = (size_t)config.input.height,
                         .channels = 3,
                         .has_alpha = config.input.has_alpha};
    TRY(picture_allocate(picture, reading));
    picture->was_lossy = config.input.format == FORMAT_LOSSY;
    config.output.colorspace = image->has_alpha ? MODE_RGBA : MODE_RGB;
    config.output.is_external_memory = 1;
    config.output.u.RGBA = (WebPRGBABuffer){image->data, (int)image_row_bytes(image), image_bytes(image)};
    TRY(check_decoding(WebPDecode(file->bytes, file->size, &config), reading->error));
    name_other_chunks(bytes, picture, reading->warnings);
    return read_metadata(file, picture, reading);
}

static ths_status read_webp(struct picture *picture, const struct reading *reading)
{
    struct animation *animation = reading->input->decoder;
    if (!animation)
        return picture_read_whole(picture, reading, decode);
    TRY(allocate_frame(animation, picture, reading));
    TRY(decode_frame(animation, picture, reading));
    return read_metadata(&(WebPData){animation->file.items, animation->file.count}, picture, reading);
}

static bool is_webp(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "RIFF", 4) == 0 && memcmp(head + 8, "WEBP", 4) == 0;
}

const struct codec webp_codec = {.name = "WebP",
                                 .extensions = {"webp"},
                                 .holds = HOLDS_ALPHA | HOLDS_METADATA | HOLDS_ANIMATIONS | HOLDS_LOSSY,
                                 .encoder_bytes = 25,
                                 .max_side = MAX_SIDE,
                                 .recognises = is_webp,
                                 .read = read_webp,
                                 .write = webp_write,
                                 .has_next_frame = has_next_frame};
