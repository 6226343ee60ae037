#include "io/image/codec.h"

#include "base/util.h"
#include "io/image/exif.h"
#include "io/output.h"
#include "io/path.h"

#include <string.h>
#include <strings.h>

static const struct codec *const codecs[] = {&png_codec,  &jpeg_codec, &pnm_codec, &pgm_codec,
                                             &pbm_codec,  &pam_codec,  &pfm_codec, &npy_codec,
#ifdef TIFF_LIBRARY
                                             &tiff_codec,
#endif
#ifdef WITH_WEBP
                                             &webp_codec,
#endif
                                             NULL};

/* Pictures that cannot be read. Most raw formats look like TIFF, so only their names give them away. */
static const struct foreign {
    const char *name, *extensions, *advice;
    size_t offset;
    const char *marks[8];
} foreigners[] = {
    {"camera RAW",
     "arw cr2 cr3 crw dng nef nrw orf pef raf rw2 sr2 srw 3fr iiq x3f",
     RAW_ADVICE,
     0,
     {"FUJIFILM", "IIRO", "IIRS", "MMOR", "IIU", "FOVb"}},
    {"camera RAW", "", RAW_ADVICE, 8, {"crx ", "CR\2"}},
    {"HEIC",
     "heic heif hif",
     "convert it first: heif-convert FILE out.png (package libheif-examples)",
     4,
     {"ftypheic", "ftypheix", "ftypheim", "ftyphevc", "ftypmif1", "ftypmsf1"}},
    {"AVIF",
     "avif",
     "convert it first: avifdec FILE out.png (package libavif-bin)",
     4,
     {"ftypavif", "ftypavis"}},
    {"JPEG XL", "jxl", "convert it first: djxl FILE out.png (package libjxl-tools)", 4, {"JXL \r\n"}},
    {"GIF", "gif", "convert it first: convert FILE out.png (package imagemagick)", 0, {"GIF87a", "GIF89a"}},
    {"BMP, PSD or JPEG 2000",
     "bmp psd jp2",
     "convert it first: convert FILE out.png (package imagemagick)",
     0,
     {"8BPS"}},
#ifndef TIFF_LIBRARY
    {"TIFF", "tif tiff", "build thsmooth with -DTHSMOOTH_TIFF=ON", 0, {"II*"}},
#endif
#ifndef WITH_WEBP
    {"WebP", "webp", "build thsmooth with -DTHSMOOTH_WEBP=ON", 8, {"WEBP"}},
#endif
};

static const struct codec *find_by_content(const uint8_t *head)
{
    for (const struct codec *const *codec = codecs; *codec; codec++)
        if ((*codec)->recognises && (*codec)->recognises(head))
            return *codec;
    return NULL;
}

static const struct foreign *find_foreign(const uint8_t *head, const char *path)
{
    const struct codec *known = find_by_content(head);
    if (known && strcmp(known->name, "TIFF") != 0)
        return NULL;
    for (const struct foreign *format = foreigners; format < foreigners + COUNT(foreigners); format++)
        for (const char *const *mark = format->marks; *mark; mark++)
            if (memcmp(head + format->offset, *mark, strlen(*mark)) == 0)
                return format;
    for (size_t i = 0; i < (known ? 1 : COUNT(foreigners)); i++)
        if (path_has_extension(path, foreigners[i].extensions))
            return &foreigners[i];
    return NULL;
}

const char *codec_output_extension(int index)
{
    for (const struct codec *const *codec = codecs; *codec; codec++)
        if (index-- == 0)
            return (*codec)->extensions[0];
    return NULL;
}

static bool has_extension(const struct codec *codec, const char *extension)
{
    for (size_t i = 0; i < COUNT(codec->extensions) && codec->extensions[i]; i++)
        if (strcasecmp(extension, codec->extensions[i]) == 0)
            return true;
    return false;
}

static void append_word(char *text, size_t size, const char *word)
{
    size_t length = strlen(text);
    snprintf(text + length, size - length, "%s%s", length ? ", " : "", word);
}

ths_status codec_for_extension(const char *extension, const struct codec **codec, ths_error *error)
{
    char known[160] = "";
    for (size_t i = 0; codecs[i]; i++) {
        *codec = codecs[i];
        if (has_extension(codecs[i], extension))
            return THS_OK;
        append_word(known, sizeof known, codecs[i]->extensions[0]);
    }
    *codec = NULL;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "cannot write the format '%s'; end the name in, or give --format, one of: %s", extension,
                known);
}

ths_status codec_for_content(const struct input *input, const char *path, const struct codec **codec,
                             ths_error *error)
{
    const struct foreign *foreign = find_foreign(input->head, path);
    *codec = find_by_content(input->head);
    if (!input->head_size)
        return FAIL(error, THS_ERROR_DATA, "the file is empty");
    if (foreign)
        return FAIL(error, THS_ERROR_DATA, "%s cannot be read; %s", foreign->name, foreign->advice);
    if (*codec)
        return THS_OK;
    char known[160] = "";
    for (size_t i = 0; codecs[i]; i++)
        if (codecs[i]->recognises)
            append_word(known, sizeof known, codecs[i]->name);
    return FAIL(error, THS_ERROR_DATA, "is no picture in a known format (%s)%s", known,
                path_has_extension(path, "csv tsv txt") ? "; for a table, use 'thsmooth signal'" : "");
}

bool codec_claims(const struct input *input, const char *path)
{
    const struct codec *named;
    return find_by_content(input->head) || find_foreign(input->head, path) ||
           codec_for_extension(path_extension(path), &named, NULL) == THS_OK;
}

ths_status codec_read(const struct codec *codec, struct picture *picture, const struct reading *reading)
{
    *picture = (struct picture){0};
    TRY(codec->read(picture, reading));
    metadata_refresh(&picture->metadata);
    return picture_turn_upright(picture, reading->error);
}

ths_type codec_type(const struct codec *codec, ths_type wanted)
{
    if (codec->holds & HOLDS_ONLY_FLOATS || (type_is_float(wanted) && codec->holds & HOLDS_FLOATS))
        return THS_TYPE_F32;
    return wanted != THS_TYPE_U8 && codec->holds & HOLDS_16_BITS ? THS_TYPE_U16 : THS_TYPE_U8;
}

ths_status codec_check_shape(const struct codec *codec, const ths_image *image, ths_error *error)
{
    if (MAX(image->width, image->height) > codec->max_side)
        return FAIL(error, THS_ERROR_DATA, "%s holds at most %zu pixels a side; write PNG or TIFF",
                    codec->name, codec->max_side);
    if (image->channels % 2 == 0 && !(codec->holds & HOLDS_ANY_CHANNELS))
        return FAIL(error, THS_ERROR_DATA, "%s cannot hold %d colour channels; write TIFF or NPY",
                    codec->name, image->channels);
    return THS_OK;
}

/* A viewer assumes sRGB anyway, so to lose a statement of it is to lose nothing. */
static bool says_only_srgb(const struct metadata *metadata, enum block kind)
{
    const struct list *block = &metadata->blocks[kind];
    if (kind < BLOCK_GAMA || kind == BLOCK_CICP)
        return false;
    return metadata->blocks[BLOCK_SRGB].count || metadata->blocks[BLOCK_ICC].count ||
           (kind == BLOCK_GAMA && block->count == 4 && memcmp(block->items, "\0\0\xb1\x8f", 4) == 0) ||
           (kind == BLOCK_CHRM && block->count == 32 &&
            memcmp((char *)block->items + 8, "\0\0\xfa\0\0\0\x80\xe8\0\0\x75\x30", 12) == 0);
}

ths_status codec_write(const struct codec *codec, const struct picture *picture,
                       const struct writing *writing)
{
    struct picture held = *picture;
    struct metadata *metadata = &held.metadata;
    for (enum block kind = 0; kind < BLOCK_COUNT; kind++) {
        if (!metadata->blocks[kind].count ||
            codec->holds & (kind < BLOCK_GAMA ? HOLDS_METADATA : HOLDS_PNG_CHUNKS))
            continue;
        if (!says_only_srgb(&picture->metadata, kind))
            warnings_add(writing->warnings, "%s cannot hold the %s, which is dropped", codec->name,
                         block_name(kind));
        metadata->blocks[kind].count = 0;
    }
    if (!metadata_profile_fits(metadata, held.image.channels)) {
        warnings_add(writing->warnings, "the colour profile does not fit the picture, and is dropped");
        metadata->blocks[BLOCK_ICC].count = 0;
    }
    if (metadata->resolution.per_inch && !(codec->holds & HOLDS_RESOLUTION) &&
        !(exif_dots_per_inch(&metadata->blocks[BLOCK_EXIF], false) > 0))
        warnings_add(writing->warnings, "%s cannot hold the resolution, which is dropped", codec->name);
    if (metadata->unhandled)
        warnings_add(writing->warnings, "the input's %s is not carried over", metadata->unhandled);
    ths_status status = codec->write(&held, writing);
    TRY(output_check(writing->file, writing->error));
    return status;
}
