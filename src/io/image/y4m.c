/* YUV4MPEG2. A frame keeps its stored planes and its header's lines, and nothing is converted. */
#include "base/alloc.h"
#include "base/util.h"
#include "io/image/codec.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 1024 };

/* The extras that hold the stream's header and the frame's have these ids. */
enum { STREAM_LINE, FRAME_LINE };

struct stream {
    char line[LINE_SIZE];
    size_t width, height, bits;
    size_t step_x, step_y; /* A chroma sample spans this many pixels; grey has 0. */
};

static ths_status read_line(struct input *input, char line[LINE_SIZE], ths_error *error)
{
    for (size_t length = 0; length + 1 < LINE_SIZE; length++) {
        int next = input_byte(input);
        if (next == EOF)
            return FAIL_TRUNCATED(error);
        line[length] = (char)(next == '\n' ? 0 : next);
        if (next == '\n')
            return THS_OK;
    }
    return FAIL(error, THS_ERROR_DATA, "damaged Y4M: a header does not end");
}

static const char *field_of(const char *line, const char *key, const char *otherwise)
{
    const char *field = strstr(line, key);
    return field ? field + strlen(key) : otherwise;
}

/* A layout is named as in "420jpeg", "422p10" or "mono16". */
static ths_status read_layout(struct stream *stream, ths_error *error)
{
    static const struct {
        const char *name;
        size_t step_x, step_y;
    } layouts[] = {{"420", 2, 2}, {"422", 2, 1}, {"444", 1, 1}, {"411", 4, 1}, {"mono", 0, 0}};
    const char *name = field_of(stream->line, " C", "420");
    for (size_t i = 0; i < COUNT(layouts); i++) {
        const char *rest = name + strlen(layouts[i].name);
        if (strncmp(name, layouts[i].name, strlen(layouts[i].name)) != 0 || *rest == 'a')
            continue;
        size_t bits = *rest == ' ' ? 0 : strtoul(rest + (*rest == 'p'), NULL, 10);
        stream->bits = bits ? bits : 8;
        stream->step_x = layouts[i].step_x;
        stream->step_y = layouts[i].step_y;
        if (stream->bits >= 8 && stream->bits <= 16)
            return THS_OK;
    }
    return FAIL(error, THS_ERROR_DATA, "the Y4M layout '%.*s' cannot be read; give ffmpeg -pix_fmt yuv420p",
                (int)strcspn(name, " "), name);
}

static ths_status open_stream(const struct reading *reading)
{
    struct stream *stream = reading->input->decoder = alloc_zeroed(1, sizeof *stream);
    reading->input->free_decoder = alloc_free;
    if (!stream)
        return FAIL_MEMORY(reading->error);
    TRY(read_line(reading->input, stream->line, reading->error));
    stream->width = strtoul(field_of(stream->line, " W", ""), NULL, 10);
    stream->height = strtoul(field_of(stream->line, " H", ""), NULL, 10);
    if (*field_of(stream->line, " I", "p") == 't' || *field_of(stream->line, " I", "p") == 'b')
        warnings_add(reading->warnings,
                     "it is interlaced, so smoothing mixes its two fields; give ffmpeg -vf yadif first");
    return read_layout(stream, reading->error);
}

/* Copies between a row of one plane and its channel in a row of the picture. */
static void copy_channel(const ths_image *image, size_t y, int channel, uint8_t *plane, bool reads)
{
    size_t step = (size_t)image->channels, width = image->width;
    uint8_t *restrict bytes = image_row(image, y) + channel;
    uint16_t *words = (uint16_t *)image_row(image, y) + channel, top = (uint16_t)view_resolved(image).high;
    for (size_t x = 0; image->type == THS_TYPE_U8 && reads && x < width; x++)
        bytes[x * step] = plane[x];
    for (size_t x = 0; image->type == THS_TYPE_U8 && !reads && x < width; x++)
        plane[x] = bytes[x * step];
    for (size_t x = 0; image->type == THS_TYPE_U16 && reads && x < width; x++)
        words[x * step] = (uint16_t)(plane[2 * x] | plane[2 * x + 1] << 8);
    for (size_t x = 0; image->type == THS_TYPE_U16 && !reads && x < width; x++) {
        plane[2 * x] = (uint8_t)MIN(words[x * step], top);
        plane[2 * x + 1] = (uint8_t)(MIN(words[x * step], top) >> 8);
    }
}

static bool is_as_stored(const ths_image *image)
{
    return image->type == THS_TYPE_U8 && image->channels == 1;
}

static ths_status read_planes(const ths_image *image, const struct reading *reading)
{
    if (is_as_stored(image))
        return input_read(reading->input, image->data, image_bytes(image), reading->error);
    uint8_t *planes = alloc_bulk(image_bytes(image), 1);
    ths_status status = planes ? input_read(reading->input, planes, image_bytes(image), reading->error)
                               : FAIL_MEMORY(reading->error);
    for (size_t row = 0; status == THS_OK && row < image->height * (size_t)image->channels; row++)
        copy_channel(image, row % image->height, (int)(row / image->height),
                     planes + row * image->width * type_size(image->type), true);
    alloc_free(planes);
    return status;
}

static ths_status keep_line(struct picture *picture, uint32_t id, const char *line,
                            const struct reading *reading)
{
    return picture_keep_extra(picture, (struct extra){HOME_Y4M, "Y4M header", .id = id}, line, strlen(line),
                              reading);
}

static ths_status read_chroma(const struct stream *stream, struct picture *picture,
                              const struct reading *reading)
{
    ths_image *chroma = &picture->chroma;
    *chroma = picture->image;
    chroma->width = divide_up(stream->width, stream->step_x);
    chroma->height = divide_up(stream->height, stream->step_y);
    chroma->channels = 2;
    chroma->data = alloc_bulk(image_bytes(chroma), 1);
    return chroma->data ? read_planes(chroma, reading) : FAIL_MEMORY(reading->error);
}

static ths_status read_frame(struct picture *picture, const struct reading *reading)
{
    if (!reading->input->decoder)
        TRY(open_stream(reading));
    const struct stream *stream = reading->input->decoder;
    char line[LINE_SIZE];
    TRY(read_line(reading->input, line, reading->error));
    if (strncmp(line, "FRAME", strlen("FRAME")) != 0)
        return FAIL(reading->error, THS_ERROR_DATA, "damaged Y4M: a frame has no header");
    TRY(keep_line(picture, STREAM_LINE, stream->line, reading));
    TRY(keep_line(picture, FRAME_LINE, line, reading));
    picture->image = (ths_image){NULL,
                                 stream->bits > 8 ? THS_TYPE_U16 : THS_TYPE_U8,
                                 stream->width,
                                 stream->height,
                                 1,
                                 .high = (1 << stream->bits) - 1};
    TRY(reading_check_size(reading, stream->width, stream->height));
    TRY(input_expect(reading->input, image_bytes(&picture->image), reading->error));
    TRY(picture_allocate(picture, reading));
    TRY(read_planes(&picture->image, reading));
    return stream->step_x ? read_chroma(stream, picture, reading) : THS_OK;
}

static ths_status write_planes(const ths_image *image, const struct writing *writing)
{
    if (is_as_stored(image)) {
        fwrite(image->data, 1, image_bytes(image), writing->file);
        return THS_OK;
    }
    uint8_t *planes = alloc_bulk(image_bytes(image), 1);
    if (!planes)
        return FAIL_MEMORY(writing->error);
    for (size_t row = 0; row < image->height * (size_t)image->channels; row++)
        copy_channel(image, row % image->height, (int)(row / image->height),
                     planes + row * image->width * type_size(image->type), false);
    fwrite(planes, 1, image_bytes(image), writing->file);
    alloc_free(planes);
    return THS_OK;
}

static ths_status finish(void *encoder, bool keep, ths_error *error)
{
    (void)encoder, (void)keep, (void)error;
    return THS_OK;
}

/* The sequence only tells that the stream's header has been written. */
static ths_status write_frame(const struct picture *picture, const struct writing *writing)
{
    const struct extra *stream = metadata_find(&picture->metadata, HOME_Y4M, STREAM_LINE),
                       *frame = metadata_find(&picture->metadata, HOME_Y4M, FRAME_LINE);
    if (!stream || !frame || !writing->sequence)
        return FAIL(writing->error, THS_ERROR_DATA, "only the frames of a Y4M input can be written as Y4M");
    if (!writing->sequence->encoder)
        fprintf(writing->file, "%s\n", (const char *)stream->bytes.items);
    *writing->sequence = (struct sequence){writing->file, finish};
    fprintf(writing->file, "%s\n", (const char *)frame->bytes.items);
    TRY(write_planes(&picture->image, writing));
    return picture->chroma.data ? write_planes(&picture->chroma, writing) : THS_OK;
}

static bool is_y4m(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "YUV4MPEG2 ", strlen("YUV4MPEG2 ")) == 0;
}

static bool has_next_frame(struct input *input)
{
    return input_peek(input) != EOF;
}

static bool holds_extra(const struct extra *extra)
{
    return extra->home == HOME_Y4M;
}

const struct codec y4m_codec = {.name = "Y4M",
                                .extensions = {"y4m"},
                                .holds = HOLDS_PAGES | HOLDS_16_BITS,
                                .holds_extra = holds_extra,
                                .max_side = INT32_MAX,
                                .recognises = is_y4m,
                                .read = read_frame,
                                .write = write_frame,
                                .has_next_frame = has_next_frame};
