/* PNG, through libpng. */
#include "io/bytes.h"
#include "io/image/codec.h"
#include "io/image/png/chunks.h"
#include "io/image/png/rows.h"

#include <string.h>

/* This state lives outside the functions that libpng jumps back to. */
struct png_session {
    png_structp png;
    png_infop info;
    const struct reading *reading;
    struct warnings *warnings;
    ths_error *error;
    ths_status status;
};

static void on_error(png_structp png, png_const_charp message)
{
    struct png_session *session = png_get_error_ptr(png);
    if (session->status == THS_OK)
        session->status = FAIL(session->error, THS_ERROR_DATA, "%s: %s",
                               session->reading ? "damaged PNG" : "cannot be written as PNG", message);
    png_longjmp(png, 1);
}

/* Only libpng's warnings about metadata mean that something is lost. */
static void on_warning(png_structp png, png_const_charp message)
{
    struct png_session *session = png_get_error_ptr(png);
    if (strstr(message, "too large") || strstr(message, "exceeds application limits") ||
        strstr(message, "insufficient memory"))
        session->status = FAIL(session->error, THS_ERROR_DATA, "%s; raise --max-metadata", message);
    else if (strstr(message, "iCCP") || strstr(message, "profile") || strstr(message, "eXIf") ||
             strstr(message, "TXt") || strstr(message, "tEXt") || strstr(message, "tRNS") ||
             strstr(message, "chunk cache"))
        warnings_add_loss(session->warnings, "metadata may be lost: %s", message);
}

static void on_read(png_structp png, png_bytep data, size_t size)
{
    struct png_session *session = png_get_error_ptr(png);
    if (session->status == THS_OK)
        session->status = input_read(session->reading->input, data, size, session->error);
    if (session->status != THS_OK)
        png_longjmp(png, 1);
}

static void configure(png_structp png)
{
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_benign_errors(png, 1);
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
}

/* libpng marks a tRNS chunk as valid even after it has thrown it away for standing in the wrong place. */
static bool has_transparent_colours(png_structp png, png_infop info)
{
    int count = 0;
    png_bytep alphas;
    png_color_16p colour;
    return png_get_tRNS(png, info, &alphas, &count, &colour) && count > 0;
}

static bool has_grey_palette(png_structp png, png_infop info)
{
    int count = 0;
    png_colorp colours = NULL;
    bool is_grey =
        png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE && png_get_PLTE(png, info, &colours, &count);
    for (int i = 0; i < count; i++)
        is_grey &= colours[i].red == colours[i].green && colours[i].red == colours[i].blue;
    return is_grey;
}

static ths_status decode(struct png_session *session, struct picture *picture)
{
    png_structp png = session->png;
    configure(png);
    chunks_ask_for(png);
    png_set_read_fn(png, NULL, on_read);
    png_set_chunk_malloc_max(png, session->reading->limits.metadata);
    png_read_info(png, session->info);
    png_byte type = png_get_color_type(png, session->info);
    picture->image =
        (ths_image){.type = png_get_bit_depth(png, session->info) == 16 ? THS_TYPE_U16 : THS_TYPE_U8,
                    .width = png_get_image_width(png, session->info),
                    .height = png_get_image_height(png, session->info),
                    .channels = type & PNG_COLOR_MASK_COLOR ? 3 : 1,
                    .has_alpha = type & PNG_COLOR_MASK_ALPHA || has_transparent_colours(png, session->info)};
    TRY(picture_allocate(picture, session->reading));
    picture->has_grey_palette = has_grey_palette(png, session->info);
    png_set_expand(png);
    if (!HOST_IS_BIG_ENDIAN)
        png_set_swap(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, session->info);
    if (png_get_rowbytes(png, session->info) != image_row_bytes(&picture->image))
        png_error(png, "its transparency does not fit its colours");
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < picture->image.height; y++)
            png_read_row(png, image_row(&picture->image, y), NULL);
    png_read_end(png, session->info);
    TRY(session->status);
    return chunks_read(png, session->info, picture, session->reading);
}

static ths_status guarded_decode(struct png_session *session, struct picture *picture)
{
    if (setjmp(png_jmpbuf(session->png)))
        return session->status;
    return decode(session, picture);
}

static ths_status read_png(struct picture *picture, const struct reading *reading)
{
    struct png_session session = {.reading = reading, .warnings = reading->warnings, .error = reading->error};
    session.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &session, on_error, on_warning);
    session.info = png_create_info_struct(session.png);
    ths_status status = session.info ? guarded_decode(&session, picture) : FAIL_MEMORY(reading->error);
    png_destroy_read_struct(&session.png, &session.info, NULL);
    return status;
}

/* A FILE must not go to libpng, which may have another C library. A failed write shows when the file is
 * checked. */
static void on_write(png_structp png, png_bytep data, size_t size)
{
    fwrite(data, 1, size, png_get_io_ptr(png));
}

static void on_flush(png_structp png)
{
    (void)png;
}

static bool write_rows_chunk(void *png, const uint8_t *bytes, size_t count)
{
    png_write_chunk(png, (png_const_bytep) "IDAT", bytes, count);
    return !ferror(png_get_io_ptr(png));
}

static void encode(struct png_session *session, const struct picture *picture, const struct writing *writing)
{
    png_structp png = session->png;
    const ths_image *image = &picture->image;
    configure(png);
    png_set_write_fn(png, writing->file, on_write, on_flush);
    png_set_IHDR(png, session->info, (png_uint_32)image->width, (png_uint_32)image->height,
                 8 * (int)type_size(image->type),
                 (image->channels == 3 ? PNG_COLOR_MASK_COLOR : 0) |
                     (image->has_alpha ? PNG_COLOR_MASK_ALPHA : 0),
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    chunks_set(png, session->info, &picture->metadata);
    png_write_info(png, session->info);
    chunks_write(png, &picture->metadata);
    if (!png_rows_deflate(image, writing->threads, write_rows_chunk, png))
        session->status = FAIL_MEMORY(session->error);
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
}

static ths_status guarded_encode(struct png_session *session, const struct picture *picture,
                                 const struct writing *writing)
{
    if (!setjmp(png_jmpbuf(session->png)))
        encode(session, picture, writing);
    return session->status;
}

static ths_status write_png(const struct picture *picture, const struct writing *writing)
{
    struct png_session session = {.warnings = writing->warnings, .error = writing->error};
    session.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, &session, on_error, on_warning);
    session.info = png_create_info_struct(session.png);
    ths_status status =
        session.info ? guarded_encode(&session, picture, writing) : FAIL_MEMORY(writing->error);
    png_destroy_write_struct(&session.png, &session.info);
    return status;
}

static bool is_png(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "\x89PNG", 4) == 0;
}

/* Frames follow each other in a pipe. In a file, what follows the picture is not a part of it. */
static bool has_next_frame(struct input *input)
{
    return input_is_pipe(input) && input_peek(input) == 0x89;
}

static bool holds_extra(const struct extra *extra)
{
    return extra->home == HOME_PNG || extra->home == HOME_TEXT;
}

const struct codec png_codec = {.name = "PNG",
                                .extensions = {"png"},
                                .holds = HOLDS_ROWS | HOLDS_16_BITS | HOLDS_ALPHA | HOLDS_METADATA |
                                         HOLDS_PNG_CHUNKS | HOLDS_CICP | HOLDS_PHOTOSHOP | HOLDS_RESOLUTION |
                                         HOLDS_FRAMES_IN_PIPES,
                                .holds_extra = holds_extra,
                                .max_side = PNG_UINT_31_MAX,
                                .recognises = is_png,
                                .read = read_png,
                                .write = write_png,
                                .has_next_frame = has_next_frame};
