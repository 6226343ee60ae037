/* Reading the first part of an OpenEXR file: R, G and B, or Y, and A. */
#include "base/dynlib.h"
#include "base/util.h"
#include "io/image/channels.h"
#include "io/image/exr/library.h"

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

struct reader {
    const struct list *file;
    exr_context_t context;
    exr_storage_t storage;
    struct exr_window window;
    const char *grey;  /* the name of the only colour, if there is just one */
    bool needs_floats; /* which halves would round */
    const ths_image *image;
};

#define FAIL_EXR(error) FAIL(error, THS_ERROR_DATA, "damaged or truncated OpenEXR; copy or export it again")

static int64_t read_bytes(exr_const_context_t context, void *reader, void *bytes, uint64_t size,
                          uint64_t place, exr_stream_error_func_ptr_t complain)
{
    (void)context, (void)complain;
    const struct list *file = ((const struct reader *)reader)->file;
    size = place < file->count ? MIN(size, file->count - place) : 0;
    if (size)
        memcpy(bytes, (const char *)file->items + place, size);
    return (int64_t)size;
}

static int64_t tell_size(exr_const_context_t context, void *reader)
{
    (void)context;
    return (int64_t)((const struct reader *)reader)->file->count;
}

static void stay_quiet(exr_const_context_t context, exr_result_t code, const char *message)
{
    (void)context, (void)code, (void)message;
}

/* -1 for a channel that is not read. */
static int place_of(const struct reader *self, const char *name)
{
    if (strcmp(name, "A") == 0 && self->image->has_alpha)
        return self->image->channels;
    if (self->grey)
        return strcmp(name, self->grey) == 0 ? 0 : -1;
    return strlen(name) == 1 && strchr("RGB", *name) ? (int)(strchr("RGB", *name) - "RGB") : -1;
}

static const exr_attr_chlist_entry_t *find_channel(const exr_attr_chlist_t *channels, const char *name)
{
    for (int i = 0; i < channels->num_channels; i++)
        if (strcmp(channels->entries[i].name.str, name) == 0)
            return &channels->entries[i];
    return NULL;
}

static ths_status choose_channels(struct reader *self, struct picture *picture, const struct reading *reading)
{
    const exr_attr_chlist_t *channels;
    if (core.exr_get_channels(self->context, 0, &channels) != EXR_ERR_SUCCESS)
        return FAIL_EXR(reading->error);
    bool has_rgb = find_channel(channels, "R") && find_channel(channels, "G") && find_channel(channels, "B");
    bool has_chroma = !has_rgb && find_channel(channels, "RY");
    if (!has_rgb && !has_chroma)
        self->grey = channels->num_channels == 1 ? channels->entries->name.str : "Y";
    if (self->grey && !find_channel(channels, self->grey))
        return FAIL(reading->error, THS_ERROR_DATA,
                    "it has no channels R, G and B, or Y; export one layer by itself");
    picture->image.channels = self->grey ? 1 : 3;
    picture->image.has_alpha = find_channel(channels, "A") && channels->num_channels > 1;
    if ((size_t)channels->num_channels > view_samples(&picture->image))
        warnings_add_loss(reading->warnings, "its further channels are not read");
    self->needs_floats = self->grey && strcmp(self->grey, "Y") != 0;
    for (int i = 0; i < channels->num_channels; i++)
        if (place_of(self, channels->entries[i].name.str) >= 0)
            self->needs_floats |= channels->entries[i].pixel_type != EXR_PIXEL_HALF && !has_chroma;
    return THS_OK;
}

static bool decode_chunk(const struct reader *self, const exr_chunk_info_t *chunk, size_t x, size_t y)
{
    const ths_image *image = self->image;
    exr_decode_pipeline_t decoder = {0};
    bool is_done = x + (size_t)chunk->width <= image->width && y + (size_t)chunk->height <= image->height &&
                   core.exr_decoding_initialize(self->context, 0, chunk, &decoder) == EXR_ERR_SUCCESS;
    for (int i = 0; is_done && i < decoder.channel_count; i++) {
        exr_coding_channel_info_t *channel = &decoder.channels[i];
        int place = place_of(self, channel->channel_name);
        channel->decode_to_ptr =
            place < 0 ? NULL
                      : image_row(image, y) + (x * view_samples(image) + (size_t)place) * sizeof(float);
        channel->user_pixel_stride = (int32_t)(view_samples(image) * sizeof(float));
        channel->user_line_stride = (int32_t)image_row_bytes(image);
        channel->user_bytes_per_element = sizeof(float);
        channel->user_data_type = EXR_PIXEL_FLOAT;
        is_done = place < 0 || (channel->x_samples == 1 && channel->y_samples == 1);
    }
    is_done = is_done &&
              core.exr_decoding_choose_default_routines(self->context, 0, &decoder) == EXR_ERR_SUCCESS &&
              core.exr_decoding_run(self->context, 0, &decoder) == EXR_ERR_SUCCESS;
    core.exr_decoding_destroy(self->context, &decoder);
    return is_done;
}

static bool read_floats(const struct reader *self)
{
    bool is_tiled = self->storage == EXR_STORAGE_TILED;
    int32_t width = (int32_t)self->image->width, height = 0;
    exr_result_t outcome = is_tiled ? core.exr_get_tile_sizes(self->context, 0, 0, 0, &width, &height)
                                    : core.exr_get_scanlines_per_chunk(self->context, 0, &height);
    if (outcome != EXR_ERR_SUCCESS || width < 1 || height < 1 || image_row_bytes(self->image) > INT32_MAX)
        return false;
    for (size_t y = 0; y < self->image->height; y += (size_t)height)
        for (size_t x = 0; x < self->image->width; x += (size_t)width) {
            exr_chunk_info_t chunk;
            outcome = is_tiled ? core.exr_read_tile_chunk_info(self->context, 0, (int)x / width,
                                                               (int)y / height, 0, 0, &chunk)
                               : core.exr_read_scanline_chunk_info(self->context, 0,
                                                                   self->window.top + (int)y, &chunk);
            if (outcome != EXR_ERR_SUCCESS || !decode_chunk(self, &chunk, x, y))
                return false;
        }
    return true;
}

static ths_status read_header(struct reader *self, struct picture *picture, const struct reading *reading)
{
    int parts;
    exr_attr_box2i_t box;
    const exr_attribute_t *primaries;
    if (core.exr_get_count(self->context, &parts) != EXR_ERR_SUCCESS ||
        core.exr_get_storage(self->context, 0, &self->storage) != EXR_ERR_SUCCESS ||
        core.exr_get_data_window(self->context, 0, &box) != EXR_ERR_SUCCESS)
        return FAIL_EXR(reading->error);
    if (self->storage != EXR_STORAGE_SCANLINE && self->storage != EXR_STORAGE_TILED)
        return FAIL(reading->error, THS_ERROR_DATA, "deep OpenEXR cannot be read; flatten it first");
    if (parts > 1)
        warnings_add_loss(reading->warnings, "only the first of its parts is read");
    if (core.exr_get_attribute_by_name(self->context, 0, "chromaticities", &primaries) == EXR_ERR_SUCCESS)
        metadata_name_unhandled(&picture->metadata, "colour primaries");
    self->window = (struct exr_window){box.min.x, box.min.y};
    picture->image = (ths_image){.type = THS_TYPE_F32,
                                 .width = (size_t)((int64_t)box.max.x - box.min.x + 1),
                                 .height = (size_t)((int64_t)box.max.y - box.min.y + 1)};
    picture->is_linear = true;
    return choose_channels(self, picture, reading);
}

static ths_status read_part(struct reader *self, struct picture *picture, const struct reading *reading)
{
    exr_compression_t compression = EXR_COMPRESSION_NONE;
    TRY(read_header(self, picture, reading));
    TRY(picture_allocate(picture, reading));
    core.exr_get_compression(self->context, 0, &compression);
    if (!self->needs_floats || compression >= EXR_COMPRESSION_DWAA)
        TRY(exr_read_halves(self->file, self->window, self->image, reading->error));
    else if (!read_floats(self))
        return FAIL_EXR(reading->error);
    if (picture->image.has_alpha)
        divide_alpha_out(&picture->image, picture->image.channels);
    return THS_OK;
}

static ths_status decode(const struct list *file, struct picture *picture, const struct reading *reading)
{
    static const char *const names[] = {CORE_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {EXR_LIBRARY, names, &core, false};
    TRY(dynlib_load(&library, reading->error));
    struct reader self = {.file = file, .image = &picture->image};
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
