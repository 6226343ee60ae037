#include "io/image/png/chunks.h"

#include "base/util.h"
#include "io/image/png/raw_profile.h"
#include "io/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define XMP_KEY "XML:com.adobe.xmp"
#define INCHES_A_METRE (1 / 0.0254)

/* These chunks are carried over as stored: BLOCK_GAMA to BLOCK_CICP, and others that do not depend on the
 * samples. */
static const png_byte opaque_chunks[][5] = {"gAMA", "cHRM", "sRGB", "cICP", "oFFs",
                                            "pCAL", "sCAL", "sTER", "mDCV", "cLLI"};

/* These chunks hold further frames, and an index of the old compressed data. */
static const png_byte skipped_chunks[][5] = {"fcTL", "fdAT", "iDOT"};

void chunks_ask_for(png_structp png)
{
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_IF_SAFE, NULL, 0);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, opaque_chunks[0], COUNT(opaque_chunks));
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, skipped_chunks[0], COUNT(skipped_chunks));
}

static ths_status read_chunk(const png_unknown_chunk *chunk, struct picture *picture,
                             const struct reading *reading)
{
    size_t place = 0;
    while (place < COUNT(opaque_chunks) && memcmp(chunk->name, opaque_chunks[place], 4) != 0)
        place++;
    if (place < BLOCK_COUNT - BLOCK_GAMA)
        return picture_keep(picture, (enum block)(BLOCK_GAMA + place), chunk->data, chunk->size, reading);

    struct extra extra = {.home = HOME_PNG};
    snprintf(extra.name, sizeof extra.name, "%.4s chunk", (const char *)chunk->name);
    bool survives_changes = islower(chunk->name[3]) || place < COUNT(opaque_chunks);
    if (survives_changes)
        return picture_keep_extra(picture, extra, chunk->data, chunk->size, reading);
    if (memcmp(chunk->name, "acTL", 4) == 0)
        warnings_add_loss(reading->warnings, "only the first of its frames is read");
    else
        metadata_name_unhandled(&picture->metadata, extra.name);
    return THS_OK;
}

/* Such texts describe the old file, or repeat the EXIF with its old orientation. */
static bool is_stale_key(const char *key)
{
    static const char *const starts[] = {"date:", "exif:", "jpeg:", "Thumb::", "Software"};
    for (size_t i = 0; i < COUNT(starts); i++)
        if (strncmp(key, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static ths_status read_text(const png_text *text, struct picture *picture, const struct reading *reading)
{
    const char *words = text->text ? text->text : "";
    if (strcmp(text->key, XMP_KEY) == 0)
        return picture_keep(picture, BLOCK_XMP, words, strlen(words), reading);
    bool taken;
    TRY(raw_profile_read(text->key, words, picture, reading, &taken));
    if (taken || is_stale_key(text->key))
        return THS_OK;
    struct extra extra = {.home = HOME_TEXT, .type = text->compression >= PNG_ITXT_COMPRESSION_NONE};
    snprintf(extra.name, sizeof extra.name, "%s", text->key);
    snprintf(extra.language, sizeof extra.language, "%s", text->lang ? text->lang : "");
    return picture_keep_extra(picture, extra, words, strlen(words), reading);
}

ths_status chunks_read(png_structp png, png_infop info, struct picture *picture,
                       const struct reading *reading)
{
    png_charp name;
    png_bytep data;
    png_uint_32 size, x, y;
    int unit;
    if (png_get_iCCP(png, info, &name, &unit, &data, &size))
        TRY(picture_keep(picture, BLOCK_ICC, data, size, reading));
    if (png_get_eXIf_1(png, info, &size, &data))
        TRY(picture_keep(picture, BLOCK_EXIF, data, size, reading));
    if (png_get_pHYs(png, info, &x, &y, &unit)) {
        double scale = unit == PNG_RESOLUTION_METER ? 1 / INCHES_A_METRE : 1;
        picture->metadata.resolution =
            (struct resolution){x * scale, y * scale, .per_inch = unit == PNG_RESOLUTION_METER};
    }
    png_textp texts = NULL;
    for (int i = 0, count = png_get_text(png, info, &texts, NULL); i < count; i++)
        TRY(read_text(&texts[i], picture, reading));
    png_unknown_chunkp chunks = NULL;
    for (int i = 0, count = png_get_unknown_chunks(png, info, &chunks); i < count; i++)
        TRY(read_chunk(&chunks[i], picture, reading));
    return THS_OK;
}

void chunks_set(png_structp png, png_infop info, const struct metadata *metadata)
{
    const struct list *icc = &metadata->blocks[BLOCK_ICC], *exif = &metadata->blocks[BLOCK_EXIF];
    struct resolution resolution = metadata->resolution;
    double scale = resolution.per_inch ? INCHES_A_METRE : 1;
    if (icc->count)
        png_set_iCCP(png, info, "ICC profile", 0, icc->items, (png_uint_32)icc->count);
    if (exif->count)
        png_set_eXIf_1(png, info, (png_uint_32)exif->count, exif->items);
    if (resolution.x > 0 && resolution.y > 0)
        png_set_pHYs(png, info, (png_uint_32)fmin(round(resolution.x * scale), PNG_UINT_31_MAX),
                     (png_uint_32)fmin(round(resolution.y * scale), PNG_UINT_31_MAX), resolution.per_inch);
}

/* The text is Latin-1 if `language` is null, and otherwise UTF-8, even with an empty language. */
static void write_text(png_structp png, const char *key, const char *language, const struct list *text)
{
    size_t length = strnlen(text->items, text->count);
    size_t header = strlen(key) + 1 + (language ? strlen(language) + 4 : 0);
    png_write_chunk_start(png, (png_const_bytep)(language ? "iTXt" : "tEXt"), (png_uint_32)(header + length));
    png_write_chunk_data(png, (png_const_bytep)key, strlen(key) + 1);
    if (language) {
        png_write_chunk_data(png, (png_const_bytep) "\0", 2); /* The text is not compressed. */
        png_write_chunk_data(png, (png_const_bytep)language, strlen(language));
        png_write_chunk_data(png, (png_const_bytep) "\0", 2); /* The translated keyword is empty. */
    }
    png_write_chunk_data(png, text->items, length);
    png_write_chunk_end(png);
}

/* Latin-1 is hardly ever valid as UTF-8. */
static bool needs_utf8(const char *text)
{
    bool is_wide = false;
    for (size_t length; *text; text += length) {
        length = utf8_length(text);
        if (!length)
            return false;
        is_wide |= length > 1;
    }
    return is_wide;
}

static void write_photoshop(png_structp png, const struct list *resources)
{
    enum { BYTES_A_LINE = 36 };
    char text[64];
    size_t size = resources->count;
    size_t header = (size_t)snprintf(text, sizeof text, RAW_PROFILE_KEY "iptc%c\niptc\n%8zu\n", 0, size);
    png_write_chunk_start(png, (png_const_bytep) "tEXt",
                          (png_uint_32)(header + 2 * size + divide_up(size, BYTES_A_LINE)));
    png_write_chunk_data(png, (png_const_bytep)text, header);
    for (size_t i = 0; i < size; i++) {
        bool ends_line = (i + 1) % BYTES_A_LINE == 0 || i + 1 == size;
        snprintf(text, sizeof text, "%02x\n", ((const uint8_t *)resources->items)[i]);
        png_write_chunk_data(png, (png_const_bytep)text, ends_line ? 3 : 2);
    }
    png_write_chunk_end(png);
}

void chunks_write(png_structp png, const struct metadata *metadata)
{
    const struct list *blocks = metadata->blocks;
    for (enum block kind = BLOCK_GAMA; kind < BLOCK_COUNT; kind++)
        if (blocks[kind].count)
            png_write_chunk(png, opaque_chunks[kind - BLOCK_GAMA], blocks[kind].items, blocks[kind].count);
    if (blocks[BLOCK_XMP].count)
        write_text(png, XMP_KEY, "", &blocks[BLOCK_XMP]);
    if (blocks[BLOCK_PHOTOSHOP].count)
        write_photoshop(png, &blocks[BLOCK_PHOTOSHOP]);
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++)
        if (extra->home == HOME_PNG)
            png_write_chunk(png, (png_const_bytep)extra->name, extra->bytes.items, extra->bytes.count);
        else if (extra->home == HOME_TEXT)
            write_text(png, extra->name,
                       extra->type || needs_utf8(extra->bytes.items) ? extra->language : NULL, &extra->bytes);
}
