/* PNG, through libpng. */
#include "base/util.h"
#include "io/bytes.h"
#include "io/image/codec.h"

#include <math.h>
#include <png.h>
#include <string.h>
#include <zlib.h>

#define XMP_KEY "XML:com.adobe.xmp"
#define INCHES_A_METRE (1 / 0.0254)

/* Read and written as opaque chunks: BLOCK_GAMA to BLOCK_CICP, and the mark of an animation. */
static const png_byte opaque_chunks[][5] = {"gAMA", "cHRM", "sRGB", "cICP", "acTL"};
enum { ANIMATION = 4 };

/* Lives outside the functions that libpng jumps back to. */
struct session {
    png_structp png;
    png_infop info;
    const struct reading *reading;
    struct warnings *warnings;
    ths_error *error;
    ths_status status;
};

static void on_error(png_structp png, png_const_charp message)
{
    struct session *session = png_get_error_ptr(png);
    if (session->status == THS_OK)
        session->status = FAIL(session->error, THS_ERROR_DATA, "%s: %s",
                               session->reading ? "damaged PNG" : "cannot be written as PNG", message);
    png_longjmp(png, 1);
}

/* Of libpng's remarks, only those about metadata mean that something is lost. */
static void on_warning(png_structp png, png_const_charp message)
{
    struct session *session = png_get_error_ptr(png);
    if (strstr(message, "too large") || strstr(message, "exceeds application limits") ||
        strstr(message, "insufficient memory"))
        session->status = FAIL(session->error, THS_ERROR_DATA, "%s; raise --max-metadata", message);
    else if (strstr(message, "iCCP") || strstr(message, "profile") || strstr(message, "eXIf") ||
             strstr(message, "iTXt"))
        warnings_add(session->warnings, "metadata may be lost: %s", message);
}

static void on_read(png_structp png, png_bytep data, size_t size)
{
    struct session *session = png_get_error_ptr(png);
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
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, opaque_chunks[0], COUNT(opaque_chunks));
}

static ths_status read_opaque_chunks(const struct session *session, struct picture *picture)
{
    png_unknown_chunkp chunks = NULL;
    int count = png_get_unknown_chunks(session->png, session->info, &chunks);
    for (int i = 0; i < count; i++) {
        picture->has_more |= memcmp(chunks[i].name, opaque_chunks[ANIMATION], 4) == 0;
        for (enum block kind = BLOCK_GAMA; kind < BLOCK_COUNT; kind++)
            if (memcmp(chunks[i].name, opaque_chunks[kind - BLOCK_GAMA], 4) == 0)
                TRY(picture_keep(picture, kind, chunks[i].data, chunks[i].size, session->reading));
    }
    return THS_OK;
}

static ths_status read_metadata(const struct session *session, struct picture *picture)
{
    png_structp png = session->png;
    png_charp name;
    png_bytep data;
    png_uint_32 size, x, y;
    int unit;
    if (png_get_iCCP(png, session->info, &name, &unit, &data, &size))
        TRY(picture_keep(picture, BLOCK_ICC, data, size, session->reading));
    if (png_get_eXIf_1(png, session->info, &size, &data))
        TRY(picture_keep(picture, BLOCK_EXIF, data, size, session->reading));
    if (png_get_pHYs(png, session->info, &x, &y, &unit)) {
        double scale = unit == PNG_RESOLUTION_METER ? 1 / INCHES_A_METRE : 1;
        picture->metadata.resolution =
            (struct resolution){x * scale, y * scale, unit == PNG_RESOLUTION_METER};
    }
    png_textp texts = NULL;
    for (int i = 0, count = png_get_text(png, session->info, &texts, NULL); i < count; i++)
        if (strcmp(texts[i].key, XMP_KEY) == 0)
            TRY(picture_keep(picture, BLOCK_XMP, texts[i].text, strlen(texts[i].text), session->reading));
        else if (strncmp(texts[i].key, "date:", 5) != 0 && strcmp(texts[i].key, "Software") != 0)
            picture->metadata.unhandled = "PNG text";
    return read_opaque_chunks(session, picture);
}

static ths_status decode(struct session *session, struct picture *picture)
{
    png_structp png = session->png;
    configure(png);
    png_set_read_fn(png, NULL, on_read);
    png_set_chunk_malloc_max(png, session->reading->limits.metadata);
    png_read_info(png, session->info);
    png_byte type = png_get_color_type(png, session->info);
    picture->image = (ths_image){
        .type = png_get_bit_depth(png, session->info) == 16 ? THS_TYPE_U16 : THS_TYPE_U8,
        .width = png_get_image_width(png, session->info),
        .height = png_get_image_height(png, session->info),
        .channels = type & PNG_COLOR_MASK_COLOR ? 3 : 1,
        .has_alpha = type & PNG_COLOR_MASK_ALPHA || png_get_valid(png, session->info, PNG_INFO_tRNS)};
    TRY(picture_allocate(picture, session->reading));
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
    return read_metadata(session, picture);
}

static ths_status guarded_decode(struct session *session, struct picture *picture)
{
    if (setjmp(png_jmpbuf(session->png)))
        return session->status;
    return decode(session, picture);
}

static ths_status read_png(struct picture *picture, const struct reading *reading)
{
    struct session session = {.reading = reading, .warnings = reading->warnings, .error = reading->error};
    session.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &session, on_error, on_warning);
    session.info = png_create_info_struct(session.png);
    ths_status status = session.info ? guarded_decode(&session, picture) : FAIL_MEMORY(reading->error);
    png_destroy_read_struct(&session.png, &session.info, NULL);
    return status;
}

static void set_metadata(const struct session *session, const struct metadata *metadata)
{
    const struct list *icc = &metadata->blocks[BLOCK_ICC], *exif = &metadata->blocks[BLOCK_EXIF];
    struct resolution resolution = metadata->resolution;
    double scale = resolution.per_inch ? INCHES_A_METRE : 1;
    if (icc->count)
        png_set_iCCP(session->png, session->info, "ICC profile", 0, icc->items, (png_uint_32)icc->count);
    if (exif->count)
        png_set_eXIf_1(session->png, session->info, (png_uint_32)exif->count, exif->items);
    if (resolution.x > 0 && resolution.y > 0)
        png_set_pHYs(session->png, session->info,
                     (png_uint_32)fmin(round(resolution.x * scale), PNG_UINT_31_MAX),
                     (png_uint_32)fmin(round(resolution.y * scale), PNG_UINT_31_MAX), resolution.per_inch);
}

static void write_opaque_chunks(png_structp png, const struct metadata *metadata)
{
    static const char xmp_header[] = XMP_KEY "\0\0\0\0"; /* not compressed, no language, no translation */
    for (enum block kind = BLOCK_GAMA; kind < BLOCK_COUNT; kind++)
        if (metadata->blocks[kind].count)
            png_write_chunk(png, opaque_chunks[kind - BLOCK_GAMA], metadata->blocks[kind].items,
                            metadata->blocks[kind].count);
    const struct list *xmp = &metadata->blocks[BLOCK_XMP];
    if (!xmp->count)
        return;
    size_t length = strnlen(xmp->items, xmp->count);
    png_write_chunk_start(png, (png_const_bytep) "iTXt", (png_uint_32)(sizeof xmp_header + length));
    png_write_chunk_data(png, (png_const_bytep)xmp_header, sizeof xmp_header);
    png_write_chunk_data(png, xmp->items, length);
    png_write_chunk_end(png);
}

static void encode(const struct session *session, const struct picture *picture, FILE *file)
{
    png_structp png = session->png;
    const ths_image *image = &picture->image;
    configure(png);
    png_init_io(png, file);
    /* A smooth picture's differences are small and come in runs, so a search for matches gains little. */
    png_set_filter(png, 0, PNG_FILTER_PAETH);
    png_set_compression_strategy(png, Z_RLE);
    png_set_compression_buffer_size(png, 1 << 16);
    png_set_IHDR(png, session->info, (png_uint_32)image->width, (png_uint_32)image->height,
                 8 * (int)type_size(image->type),
                 (image->channels == 3 ? PNG_COLOR_MASK_COLOR : 0) |
                     (image->has_alpha ? PNG_COLOR_MASK_ALPHA : 0),
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    set_metadata(session, &picture->metadata);
    png_write_info(png, session->info);
    write_opaque_chunks(png, &picture->metadata);
    if (!HOST_IS_BIG_ENDIAN)
        png_set_swap(png);
    for (size_t y = 0; y < image->height; y++)
        png_write_row(png, image_row(image, y));
    png_write_end(png, NULL); /* with the info, eXIf would be written twice */
}

static ths_status guarded_encode(struct session *session, const struct picture *picture, FILE *file)
{
    if (!setjmp(png_jmpbuf(session->png)))
        encode(session, picture, file);
    return session->status;
}

static ths_status write_png(const struct picture *picture, const struct writing *writing)
{
    struct session session = {.warnings = writing->warnings, .error = writing->error};
    session.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, &session, on_error, on_warning);
    session.info = png_create_info_struct(session.png);
    ths_status status =
        session.info ? guarded_encode(&session, picture, writing->file) : FAIL_MEMORY(writing->error);
    png_destroy_write_struct(&session.png, &session.info);
    return status;
}

static bool is_png(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "\x89PNG", 4) == 0;
}

const struct codec png_codec = {.name = "PNG",
                                .extensions = {"png"},
                                .holds = HOLDS_16_BITS | HOLDS_ALPHA | HOLDS_METADATA | HOLDS_PNG_CHUNKS |
                                         HOLDS_RESOLUTION,
                                .max_side = PNG_UINT_31_MAX,
                                .recognises = is_png,
                                .read = read_png,
                                .write = write_png};
