/* Reading the first part of an OpenEXR file: R, G and B, or Y, and A. */
#include "base/alloc.h"
#include "base/dynlib.h"
#include "base/util.h"
#include "io/image/channels.h"
#include "io/image/exr/library.h"
#include "io/image/profile.h"

#include <openexr.h>
#include <string.h>

#define CORE_FUNCTIONS(X)                   \
    X(exr_start_read)                       \
    X(exr_finish)                           \
    X(exr_get_count)                        \
    X(exr_get_storage)                      \
    X(exr_get_compression)                  \
    X(exr_get_channels)                     \
    X(exr_get_data_window)                  \
    X(exr_get_display_window)               \
    X(exr_get_pixel_aspect_ratio)           \
    X(exr_get_attribute_by_name)            \
    X(exr_get_scanlines_per_chunk)          \
    X(exr_get_tile_sizes)                   \
    X(exr_read_scanline_chunk_info)         \
    X(exr_read_tile_chunk_info)             \
    X(exr_decoding_initialize)              \
    X(exr_decoding_choose_default_routines) \
    X(exr_decoding_run)                     \
    X(exr_decoding_destroy)

static struct {
    CORE_FUNCTIONS(DYNLIB_FIELD)
} core;

struct exr_reader {
    const struct list *file;
    exr_context_t context;
    exr_storage_t storage;
    const exr_attr_chlist_t *channels;
    const char *grey; /* This names the colour channel, if there is just one. */
    bool has_chroma;  /* The colours are stored as Y, RY and BY. */
    struct exr_canvas canvas;
};

static int64_t read_bytes(exr_const_context_t context, void *reader, void *bytes, uint64_t size,
                          uint64_t place, exr_stream_error_func_ptr_t complain)
{
    (void)context, (void)complain;
    const struct list *file = ((const struct exr_reader *)reader)->file;
    size = place < file->count ? MIN(size, file->count - place) : 0;
    if (size)
        memcpy(bytes, (const char *)file->items + place, size);
    return (int64_t)size;
}

static int64_t tell_size(exr_const_context_t context, void *reader)
{
    (void)context;
    return (int64_t)((const struct exr_reader *)reader)->file->count;
}

static void stay_quiet(exr_const_context_t context, exr_result_t code, const char *message)
{
    (void)context, (void)code, (void)message;
}

/* Returns a channel's index in a pixel, or -1 for a channel that is not read. */
static int place_of(const struct exr_reader *self, const char *name)
{
    if (strcmp(name, "A") == 0 && self->canvas.image->has_alpha)
        return self->canvas.image->channels;
    if (self->grey)
        return strcmp(name, self->grey) == 0 ? 0 : -1;
    return strlen(name) == 1 && strchr("RGB", *name) ? (int)(strchr("RGB", *name) - "RGB") : -1;
}

static bool has_channel(const struct exr_reader *self, const char *name)
{
    for (int i = 0; i < self->channels->num_channels; i++)
        if (strcmp(self->channels->entries[i].name.str, name) == 0)
            return true;
    return false;
}

static ths_status choose_channels(struct exr_reader *self, ths_image *image, const struct reading *reading)
{
    int count = self->channels->num_channels;
    bool has_rgb = has_channel(self, "R") && has_channel(self, "G") && has_channel(self, "B");
    self->has_chroma =
        !has_rgb && has_channel(self, "Y") && has_channel(self, "RY") && has_channel(self, "BY");
    if (!has_rgb && !self->has_chroma)
        self->grey = count == 1 ? self->channels->entries->name.str : "Y";
    if (self->grey && !has_channel(self, self->grey))
        return FAIL(reading->error, THS_ERROR_DATA,
                    "it has no channels R, G and B, or Y; export one layer by itself");
    image->channels = self->grey ? 1 : 3;
    image->has_alpha = has_channel(self, "A") && count > 1;
    if ((size_t)count > view_samples(image))
        warnings_add_loss(reading->warnings, "its further channels are not read");
    return THS_OK;
}

/* The RGBA interface gives zeros for a channel that it does not know, takes Y in place of R, G and B, and
 * rounds everything to halves. For floats, DWA has done that already. */
static bool suits_rgba_interface(const struct exr_reader *self)
{
    bool has_luminance = has_channel(self, "Y") || has_channel(self, "RY") || has_channel(self, "BY");
    bool is_luminance = self->has_chroma || (self->grey && strcmp(self->grey, "Y") == 0);
    for (int i = 0; i < self->channels->num_channels; i++) {
        const exr_attr_chlist_entry_t *channel = &self->channels->entries[i];
        if (channel->pixel_type == EXR_PIXEL_UINT && place_of(self, channel->name.str) >= 0)
            return false;
    }
    return is_luminance || (!self->grey && !has_luminance);
}

/* A chunk that would not shrink is stored as it is. Under B44, OpenEXRCore 3.1 unpacks it all the same. */
static exr_result_t copy_chunk(exr_decode_pipeline_t *decoder)
{
    memmove(decoder->unpacked_buffer, decoder->packed_buffer, decoder->chunk.packed_size);
    return EXR_ERR_SUCCESS;
}

/* Gives the library a plane in `samples` for each channel that is read, and one more for all others.
 * OpenEXRCore 3.1 would reverse the order of four interleaved halves, and fail on a fourth half without a
 * place. */
static bool aim_channels(const struct exr_reader *self, exr_decode_pipeline_t *decoder, float *samples)
{
    size_t width = (size_t)decoder->chunk.width, plane = width * (size_t)decoder->chunk.height;
    for (int i = 0; i < decoder->channel_count; i++) {
        exr_coding_channel_info_t *channel = &decoder->channels[i];
        int place = place_of(self, channel->channel_name);
        bool is_whole = channel->x_samples == 1 && channel->y_samples == 1;
        size_t index = place < 0 ? view_samples(self->canvas.image) : (size_t)place;
        channel->decode_to_ptr = is_whole ? (uint8_t *)(samples + index * plane) : NULL;
        channel->user_pixel_stride = channel->user_bytes_per_element = sizeof(float);
        channel->user_line_stride = (int32_t)(width * sizeof(float));
        channel->user_data_type = EXR_PIXEL_FLOAT;
        if (place >= 0 && !is_whole)
            return false;
    }
    return true;
}

static bool decode_chunk(const struct exr_reader *self, const exr_chunk_info_t *chunk, float *samples)
{
    exr_decode_pipeline_t decoder = {0};
    bool is_ready = core.exr_decoding_initialize(self->context, 0, chunk, &decoder) == EXR_ERR_SUCCESS &&
                    aim_channels(self, &decoder, samples) &&
                    core.exr_decoding_choose_default_routines(self->context, 0, &decoder) == EXR_ERR_SUCCESS;
    if (decoder.decompress_fn && chunk->packed_size == chunk->unpacked_size)
        decoder.decompress_fn = copy_chunk;
    bool is_done = is_ready && core.exr_decoding_run(self->context, 0, &decoder) == EXR_ERR_SUCCESS;
    core.exr_decoding_destroy(self->context, &decoder);
    return is_done;
}

/* `samples` has room for a chunk of this width and height. */
static bool read_chunks(const struct exr_reader *self, size_t width, size_t height, float *samples)
{
    struct exr_window data = self->canvas.data;
    for (size_t y = 0; y < data.height; y += height)
        for (size_t x = 0; x < data.width; x += width) {
            exr_chunk_info_t chunk;
            exr_result_t outcome =
                self->storage == EXR_STORAGE_TILED
                    ? core.exr_read_tile_chunk_info(self->context, 0, (int)(x / width), (int)(y / height), 0,
                                                    0, &chunk)
                    : core.exr_read_scanline_chunk_info(self->context, 0, data.top + (int)y, &chunk);
            if (outcome != EXR_ERR_SUCCESS || (size_t)chunk.width > width || (size_t)chunk.height > height ||
                !decode_chunk(self, &chunk, samples))
                return false;
            size_t across = (size_t)chunk.width, plane = across * (size_t)chunk.height;
            for (size_t row = 0; row < (size_t)chunk.height; row++)
                for (size_t column = 0; column < across; column++)
                    exr_paint(&self->canvas, x + column, y + row, samples + row * across + column, plane);
        }
    return true;
}

static ths_status read_floats(const struct exr_reader *self, const struct reading *reading)
{
    int32_t width = (int32_t)self->canvas.data.width, height = 0;
    exr_result_t outcome = self->storage == EXR_STORAGE_TILED
                               ? core.exr_get_tile_sizes(self->context, 0, 0, 0, &width, &height)
                               : core.exr_get_scanlines_per_chunk(self->context, 0, &height);
    size_t row_bytes = (size_t)width * (view_samples(self->canvas.image) + 1) * sizeof(float);
    if (outcome != EXR_ERR_SUCCESS || width < 1 || height < 1 || row_bytes > INT32_MAX)
        return FAIL_EXR(reading->error);
    float *samples = alloc_zeroed((size_t)height, row_bytes);
    if (!samples)
        return FAIL_MEMORY(reading->error);
    bool is_read = read_chunks(self, (size_t)width, (size_t)height, samples);
    alloc_free(samples);
    return is_read ? THS_OK : FAIL_EXR(reading->error);
}

static ths_status read_samples(const struct exr_reader *self, const struct reading *reading)
{
    exr_compression_t compression = EXR_COMPRESSION_NONE;
    core.exr_get_compression(self->context, 0, &compression);
    if (!self->has_chroma && compression < EXR_COMPRESSION_DWAA)
        return read_floats(self, reading);
    if (!suits_rgba_interface(self))
        return FAIL(reading->error, THS_ERROR_DATA,
                    "under DWA compression, only halves or floats named R, G and B, or Y, can be read; "
                    "convert it first: "
                    "oiiotool FILE --compression zip -o zip.exr");
    return exr_read_halves(self->file, &self->canvas, reading->error);
}

static struct exr_window window_of(exr_attr_box2i_t box)
{
    return (struct exr_window){box.min.x, box.min.y, (size_t)((int64_t)box.max.x - box.min.x + 1),
                               (size_t)((int64_t)box.max.y - box.min.y + 1)};
}

static ths_status read_windows(struct exr_reader *self, const struct reading *reading)
{
    exr_attr_box2i_t data, display;
    if (core.exr_get_data_window(self->context, 0, &data) != EXR_ERR_SUCCESS ||
        core.exr_get_display_window(self->context, 0, &display) != EXR_ERR_SUCCESS)
        return FAIL_EXR(reading->error);
    if (data.min.x < display.min.x || data.min.y < display.min.y || data.max.x > display.max.x ||
        data.max.y > display.max.y)
        warnings_add_loss(reading->warnings, "its pixels outside the display window are dropped");
    self->canvas.data = window_of(data);
    self->canvas.display = window_of(display);
    return reading_check_size(reading, self->canvas.data.width, self->canvas.data.height);
}

static void read_attributes(const struct exr_reader *self, struct picture *picture)
{
    const exr_attribute_t *attribute;
    float aspect;
    if (core.exr_get_pixel_aspect_ratio(self->context, 0, &aspect) == EXR_ERR_SUCCESS && aspect != 1)
        picture->metadata.resolution = resolution_of_shape(aspect);
    if (core.exr_get_attribute_by_name(self->context, 0, "chromaticities", &attribute) != EXR_ERR_SUCCESS ||
        attribute->type != EXR_ATTR_CHROMATICITIES)
        return;
    exr_attr_chromaticities_t of = *attribute->chromaticities;
    struct chromaticities primaries = {
        {{of.red_x, of.red_y}, {of.green_x, of.green_y}, {of.blue_x, of.blue_y}, {of.white_x, of.white_y}}};
    picture_keep_primaries(picture, &primaries, power_curve(1));
}

static ths_status read_part(struct exr_reader *self, struct picture *picture, const struct reading *reading)
{
    int parts;
    if (core.exr_get_count(self->context, &parts) != EXR_ERR_SUCCESS ||
        core.exr_get_storage(self->context, 0, &self->storage) != EXR_ERR_SUCCESS ||
        core.exr_get_channels(self->context, 0, &self->channels) != EXR_ERR_SUCCESS)
        return FAIL_EXR(reading->error);
    if (self->storage != EXR_STORAGE_SCANLINE && self->storage != EXR_STORAGE_TILED)
        return FAIL(reading->error, THS_ERROR_DATA, "deep OpenEXR cannot be read; flatten it first");
    if (parts > 1)
        warnings_add_loss(reading->warnings, "only the first of its parts is read");
    TRY(read_windows(self, reading));
    ths_image *image = &picture->image;
    *image = (ths_image){
        .type = THS_TYPE_F32, .width = self->canvas.display.width, .height = self->canvas.display.height};
    picture->is_linear = true;
    TRY(choose_channels(self, image, reading));
    read_attributes(self, picture);
    TRY(picture_allocate(picture, reading));
    memset(image->data, 0, image_bytes(image)); /* Pixels without data are black and transparent. */
    TRY(read_samples(self, reading));
    if (image->has_alpha)
        divide_alpha_out(image, image->channels);
    return THS_OK;
}

static ths_status decode(struct list *file, struct picture *picture, const struct reading *reading)
{
    static const char *const names[] = {CORE_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {EXR_LIBRARY, names, &core, false};
    TRY(dynlib_load(&library, reading->error));
    struct exr_reader self = {.file = file, .canvas.image = &picture->image};
    exr_context_initializer_t start = {.size = sizeof start,
                                       .error_handler_fn = stay_quiet,
                                       .user_data = &self,
                                       .read_fn = read_bytes,
                                       .size_fn = tell_size};
    ths_status status = core.exr_start_read(&self.context, "OpenEXR", &start) == EXR_ERR_SUCCESS
                            ? read_part(&self, picture, reading)
                            : FAIL_EXR(reading->error);
    core.exr_finish(&self.context);
    return status;
}

static ths_status read_exr(struct picture *picture, const struct reading *reading)
{
    return picture_read_whole(picture, reading, decode);
}

static bool is_exr(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "v/1\1", 4) == 0;
}

const struct codec exr_codec = {
    .name = "OpenEXR", .extensions = {"exr"}, .recognises = is_exr, .read = read_exr};
