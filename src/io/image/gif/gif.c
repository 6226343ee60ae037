/* The first frame of a GIF, through giflib. */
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

struct reader {
    GifFileType *gif;
    int transparent;   /* the index; -1 if there is none */
    struct list bytes; /* of a comment or a row */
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

static ths_status check(int outcome, const struct reader *self)
{
    return outcome == GIF_OK ? THS_OK : fail(self->gif->Error, self->reading->error);
}

/* A block is its length, and then its bytes. */
static ths_status read_extension(struct reader *self)
{
    int kind;
    GifByteType *block;
    TRY(check(giflib.DGifGetExtension(self->gif, &kind, &block), self));
    if (kind == GRAPHICS_EXT_FUNC_CODE && block && block[0] >= 4)
        self->transparent = block[1] & 1 ? block[4] : -1;
    bool says_to_loop = block && block[0] >= 8 && memcmp(block + 1, "NETSCAPE", 8) == 0;
    if (kind != GRAPHICS_EXT_FUNC_CODE && kind != COMMENT_EXT_FUNC_CODE && !says_to_loop)
        metadata_name_unhandled(&self->picture->metadata, "GIF extensions");
    for (self->bytes.count = 0; block;) {
        bool is_wanted = kind == COMMENT_EXT_FUNC_CODE && self->bytes.count <= self->reading->limits.metadata;
        if (is_wanted && !list_append(&self->bytes, block + 1, block[0], 1))
            return FAIL_MEMORY(self->reading->error);
        TRY(check(giflib.DGifGetExtensionNext(self->gif, &block), self));
    }
    if (!self->bytes.count)
        return THS_OK;
    return picture_keep_extra(self->picture, (struct extra){.home = HOME_TEXT, .name = "Comment"},
                              self->bytes.items, self->bytes.count, self->reading);
}

static ths_status read_row(struct reader *self, const ColorMapObject *palette, size_t y)
{
    const GifImageDesc *frame = &self->gif->Image;
    const ths_image *image = &self->picture->image;
    uint8_t *indices = self->bytes.items,
            *pixel = image_row(image, (size_t)frame->Top + y) + (size_t)frame->Left * view_samples(image);
    TRY(check(giflib.DGifGetLine(self->gif, indices, frame->Width), self));
    for (int x = 0; x < frame->Width; x++, pixel += view_samples(image)) {
        GifColorType colour =
            indices[x] < palette->ColorCount ? palette->Colors[indices[x]] : (GifColorType){0};
        uint8_t samples[] = {colour.Red, colour.Green, colour.Blue,
                             indices[x] == self->transparent ? 0 : UINT8_MAX};
        memcpy(pixel, samples, view_samples(image));
    }
    return THS_OK;
}

static ths_status read_rows(struct reader *self, const ColorMapObject *palette)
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

/* What the frame leaves of the screen is transparent. */
static ths_status read_frame(struct reader *self)
{
    const GifFileType *gif = self->gif;
    const GifImageDesc *frame = &gif->Image;
    ths_image *image = &self->picture->image;
    TRY(check(giflib.DGifGetImageDesc(self->gif), self));
    const ColorMapObject *palette = frame->ColorMap ? frame->ColorMap : gif->SColorMap;
    if (!palette || !frame->Width || !frame->Height)
        return FAIL(self->reading->error, THS_ERROR_DATA, "damaged GIF: it has no colours or no pixels");
    int width = MAX(gif->SWidth, frame->Left + frame->Width),
        height = MAX(gif->SHeight, frame->Top + frame->Height);
    *image =
        (ths_image){.width = (size_t)width,
                    .height = (size_t)height,
                    .channels = 3,
                    .has_alpha = self->transparent >= 0 || frame->Width < width || frame->Height < height};
    TRY(picture_allocate(self->picture, self->reading));
    memset(image->data, 0, image_bytes(image));
    self->picture->has_grey_palette = is_grey(palette);
    return list_reserve(&self->bytes, (size_t)frame->Width, 1) ? read_rows(self, palette)
                                                               : FAIL_MEMORY(self->reading->error);
}

static ths_status read_records(struct reader *self)
{
    struct picture *picture = self->picture;
    for (;;) {
        GifRecordType record = UNDEFINED_RECORD_TYPE;
        int outcome = giflib.DGifGetRecordType(self->gif, &record);
        if (picture->image.data && record != EXTENSION_RECORD_TYPE) { /* many files lack their last byte */
            if (record == IMAGE_DESC_RECORD_TYPE) {
                warnings_add_loss(self->reading->warnings, "only the first of its frames is read");
                self->reading->input->left = SIZE_MAX; /* what follows needs no second warning */
            }
            return THS_OK;
        }
        TRY(check(outcome, self));
        if (record == TERMINATE_RECORD_TYPE)
            return FAIL(self->reading->error, THS_ERROR_DATA, "the GIF holds no picture");
        TRY(record == EXTENSION_RECORD_TYPE ? read_extension(self) : read_frame(self));
    }
}

static ths_status read_gif(struct picture *picture, const struct reading *reading)
{
    static const char *const names[] = {GIF_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {GIF_LIBRARY, names, &giflib, false};
    TRY(dynlib_load(&library, reading->error));
    int code = 0;
    struct reader self = {giflib.DGifOpen(reading->input, read_bytes, &code), .transparent = -1,
                          .picture = picture, .reading = reading};
    if (!self.gif)
        return fail(code, reading->error);
    ths_status status = read_records(&self);
    giflib.DGifCloseFile(self.gif, &code);
    list_free(&self.bytes);
    return status;
}

static bool is_gif(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "GIF87a", 6) == 0 || memcmp(head, "GIF89a", 6) == 0;
}

const struct codec gif_codec = {.name = "GIF", .extensions = {"gif"}, .recognises = is_gif, .read = read_gif};
