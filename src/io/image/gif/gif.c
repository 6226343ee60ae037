/* GIF, through giflib. Each frame is painted on a canvas that lasts, and is given as that then looks. */
#include "base/alloc.h"
#include "base/dynlib.h"
#include "base/util.h"
#include "io/image/codec.h"

#include <gif_lib.h>
#include <string.h>

#define GIF_FUNCTIONS(X)    \
    X(DGifOpen)             \
    X(DGifCloseFile)        \
    X(DGifGetRecordType)    \
    X(DGifGetImageDesc)     \
    X(DGifGetLine)          \
    X(DGifGetExtension)     \
    X(DGifGetExtensionNext) \
    X(GifErrorString)

static struct {
    GIF_FUNCTIONS(DYNLIB_FIELD)
} giflib;

enum { RGBA = 4 };

/* Browsers show a frame for USUAL_MILLISECONDS if it asks for less than LEAST_MILLISECONDS. */
enum { LEAST_MILLISECONDS = 20, USUAL_MILLISECONDS = 100 };

/* A frame's graphic control extension holds these. */
struct control {
    int transparent; /* This palette index is transparent; -1 means none. */
    int disposal, milliseconds;
};

struct gif_reader {
    GifFileType *gif;
    struct control control; /* This applies to the next frame. */
    int plays;
    size_t frames; /* This many have been read. */
    bool has_next, has_alpha, is_grey;
    struct picture canvas;  /* The canvas is RGBA. */
    struct list bytes;      /* This buffer holds a comment or a row. */
    struct list underneath; /* The canvas is saved here before a frame that will be undone. */
    struct picture *picture;
    const struct reading *reading;
};

static int read_bytes(GifFileType *gif, GifByteType *bytes, int count)
{
    return input_read(gif->UserData, bytes, (size_t)count, NULL) == THS_OK ? count : 0;
}

static ths_status fail(int code, ths_error *error)
{
    if (code == D_GIF_ERR_READ_FAILED)
        return FAIL_TRUNCATED(error);
    const char *cause = giflib.GifErrorString(code);
    return FAIL(error, THS_ERROR_DATA, "damaged GIF: %s", cause ? cause : "a block is wrong");
}

static ths_status check(int outcome, const struct gif_reader *self)
{
    return outcome == GIF_OK ? THS_OK : fail(self->gif->Error, self->reading->error);
}

/* A block is its length, and then its bytes. */
static ths_status read_extension(struct gif_reader *self)
{
    int kind;
    GifByteType *block;
    TRY(check(giflib.DGifGetExtension(self->gif, &kind, &block), self));
    if (kind == GRAPHICS_EXT_FUNC_CODE && block && block[0] >= 4)
        self->control = (struct control){block[1] & 1 ? block[4] : -1, block[1] >> 2 & 7,
                                         10 * (int)bytes_get(block + 2, 2, false)};
    bool says_to_loop = block && block[0] >= 8 && memcmp(block + 1, "NETSCAPE", 8) == 0;
    if (kind != GRAPHICS_EXT_FUNC_CODE && kind != COMMENT_EXT_FUNC_CODE && !says_to_loop)
        metadata_name_unhandled(&self->picture->metadata, "GIF extensions");
    for (self->bytes.count = 0; block;) {
        bool is_wanted = kind == COMMENT_EXT_FUNC_CODE && self->bytes.count <= self->reading->limits.metadata;
        if (is_wanted && !list_append(&self->bytes, block + 1, block[0], 1))
            return FAIL_MEMORY(self->reading->error);
        if (says_to_loop && block[0] == 3 && block[1] == 1) {
            int repeats = (int)bytes_get(block + 2, 2, false);
            self->plays = repeats ? MIN(repeats + 1, UINT16_MAX) : 0;
        }
        TRY(check(giflib.DGifGetExtensionNext(self->gif, &block), self));
    }
    if (!self->bytes.count)
        return THS_OK;
    return picture_keep_extra(self->picture, (struct extra){.home = HOME_TEXT, .name = "Comment"},
                              self->bytes.items, self->bytes.count, self->reading);
}

/* A transparent pixel leaves what is under it. In the first frame it keeps its colour. */
static ths_status read_row(struct gif_reader *self, const ColorMapObject *palette, size_t y)
{
    const GifImageDesc *frame = &self->gif->Image;
    const ths_image *canvas = &self->canvas.image;
    uint8_t *indices = self->bytes.items;
    TRY(check(giflib.DGifGetLine(self->gif, indices, frame->Width), self));
    y += (size_t)frame->Top;
    for (size_t i = 0, x = (size_t)frame->Left;
         i < (size_t)frame->Width && x < canvas->width && y < canvas->height; i++, x++) {
        GifColorType colour =
            indices[i] < palette->ColorCount ? palette->Colors[indices[i]] : (GifColorType){0};
        bool is_clear = indices[i] == self->control.transparent;
        if (!is_clear || !self->frames)
            memcpy(image_row(canvas, y) + RGBA * x,
                   (uint8_t[]){colour.Red, colour.Green, colour.Blue, is_clear ? 0 : UINT8_MAX}, RGBA);
    }
    return THS_OK;
}

static ths_status read_rows(struct gif_reader *self, const ColorMapObject *palette)
{
    static const struct {
        size_t first, step;
    } passes[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}, {0, 1}};
    const GifImageDesc *frame = &self->gif->Image;
    size_t plain = COUNT(passes) - 1;
    for (size_t pass = frame->Interlace ? 0 : plain; pass < plain + !frame->Interlace; pass++)
        for (size_t y = passes[pass].first; y < (size_t)frame->Height; y += passes[pass].step)
            TRY(read_row(self, palette, y));
    return THS_OK;
}

static bool is_grey(const ColorMapObject *palette)
{
    for (const GifColorType *colour = palette->Colors; colour < palette->Colors + palette->ColorCount;
         colour++)
        if (colour->Red != colour->Green || colour->Red != colour->Blue)
            return false;
    return true;
}

/* What the first frame leaves of the screen is transparent. */
static ths_status make_canvas(struct gif_reader *self)
{
    const GifImageDesc *frame = &self->gif->Image;
    int width = MAX(self->gif->SWidth, frame->Left + frame->Width),
        height = MAX(self->gif->SHeight, frame->Top + frame->Height);
    self->has_alpha = self->control.transparent >= 0 || frame->Width < width || frame->Height < height;
    self->canvas.image =
        (ths_image){.width = (size_t)width, .height = (size_t)height, .channels = 3, .has_alpha = true};
    TRY(picture_allocate(&self->canvas, self->reading));
    memset(self->canvas.image.data, 0, image_bytes(&self->canvas.image));
    return THS_OK;
}

static ths_status paint_frame(struct gif_reader *self)
{
    const GifImageDesc *frame = &self->gif->Image;
    TRY(check(giflib.DGifGetImageDesc(self->gif), self));
    const ColorMapObject *palette = frame->ColorMap ? frame->ColorMap : self->gif->SColorMap;
    if (!palette || !frame->Width || !frame->Height)
        return FAIL(self->reading->error, THS_ERROR_DATA, "damaged GIF: it has no colours or no pixels");
    if (!self->frames)
        TRY(make_canvas(self));
    self->is_grey = is_grey(palette);
    self->underneath.count = self->bytes.count = 0;
    bool has_room =
        list_reserve(&self->bytes, (size_t)frame->Width, 1) &&
        (self->control.disposal != DISPOSE_PREVIOUS ||
         list_append(&self->underneath, self->canvas.image.data, image_bytes(&self->canvas.image), 1));
    return has_room ? read_rows(self, palette) : FAIL_MEMORY(self->reading->error);
}

static ths_status show_canvas(struct gif_reader *self)
{
    const ths_image *canvas = &self->canvas.image;
    const uint8_t *from = canvas->data;
    size_t pixels = canvas->width * canvas->height;
    for (size_t i = 0; i < pixels; i++)
        self->has_alpha |= !from[RGBA * i + 3];
    ths_image *image = &self->picture->image;
    *image = (ths_image){
        .width = canvas->width, .height = canvas->height, .channels = 3, .has_alpha = self->has_alpha};
    TRY(picture_allocate(self->picture, self->reading));
    for (size_t i = 0, samples = view_samples(image); i < pixels; i++)
        memcpy((uint8_t *)image->data + samples * i, from + RGBA * i, samples);
    return THS_OK;
}

static void dispose_of_frame(struct gif_reader *self)
{
    const GifImageDesc *frame = &self->gif->Image;
    const ths_image *canvas = &self->canvas.image;
    size_t left = MIN((size_t)frame->Left, canvas->width),
           width = MIN((size_t)frame->Width, canvas->width - left),
           bottom = MIN((size_t)frame->Top + (size_t)frame->Height, canvas->height);
    if (self->underneath.count)
        memcpy(canvas->data, self->underneath.items, self->underneath.count);
    for (size_t y = (size_t)frame->Top; self->control.disposal == DISPOSE_BACKGROUND && y < bottom; y++)
        memset(image_row(canvas, y) + RGBA * left, 0, RGBA * width);
    self->control = (struct control){.transparent = -1};
    self->frames++;
}

/* Reads the extensions up to the next frame. Many files lack their last byte. */
static ths_status find_next_frame(struct gif_reader *self)
{
    for (;;) {
        GifRecordType record = UNDEFINED_RECORD_TYPE;
        int outcome = giflib.DGifGetRecordType(self->gif, &record);
        self->has_next = record == IMAGE_DESC_RECORD_TYPE;
        if (record != EXTENSION_RECORD_TYPE)
            return self->frames ? THS_OK : check(outcome, self);
        TRY(read_extension(self));
    }
}

static void free_reader(void *reader)
{
    struct gif_reader *self = reader;
    if (self->gif)
        giflib.DGifCloseFile(self->gif, &(int){0});
    picture_free(&self->canvas);
    list_free(&self->bytes);
    list_free(&self->underneath);
    alloc_free(self);
}

static ths_status open_gif(const struct reading *reading)
{
    static const char *const names[] = {GIF_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {GIF_LIBRARY, names, &giflib, false};
    TRY(dynlib_load(&library, reading->error));
    struct gif_reader *self = reading->input->decoder = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(reading->error);
    reading->input->free_decoder = free_reader;
    int code = 0;
    *self = (struct gif_reader){giflib.DGifOpen(reading->input, read_bytes, &code), .control.transparent = -1,
                                .plays = 1};
    return self->gif ? THS_OK : fail(code, reading->error);
}

static ths_status read_gif(struct picture *picture, const struct reading *reading)
{
    if (!reading->input->decoder)
        TRY(open_gif(reading));
    struct gif_reader *self = reading->input->decoder;
    self->picture = picture;
    self->reading = reading;
    if (!self->frames)
        TRY(find_next_frame(self));
    if (!self->has_next)
        return FAIL(reading->error, THS_ERROR_DATA, "the GIF holds no picture");
    TRY(paint_frame(self));
    TRY(show_canvas(self));
    int milliseconds =
        self->control.milliseconds < LEAST_MILLISECONDS ? USUAL_MILLISECONDS : self->control.milliseconds;
    dispose_of_frame(self);
    TRY(find_next_frame(self));
    picture->timing = (struct timing){self->has_next || self->frames > 1, milliseconds, self->plays};
    picture->has_grey_palette = self->is_grey && !picture->timing.is_animated;
    return THS_OK;
}

static bool has_next_frame(struct input *input)
{
    return input->decoder && ((const struct gif_reader *)input->decoder)->has_next;
}

static bool is_gif(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "GIF87a", 6) == 0 || memcmp(head, "GIF89a", 6) == 0;
}

const struct codec gif_codec = {.name = "GIF",
                                .extensions = {"gif"},
                                .recognises = is_gif,
                                .read = read_gif,
                                .has_next_frame = has_next_frame};
