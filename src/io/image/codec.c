#include "io/image/codec.h"

#include "base/util.h"
#include "io/image/channels.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/foreign.h"
#include "io/image/metadata/exif.h"
#include "io/image/metadata/refresh.h"
#include "io/image/metadata/xmp.h"
#include "io/output.h"
#include "io/path.h"

#include <libexif/exif-tag.h>
#include <string.h>
#include <strings.h>

static const struct codec *const codecs[] = {&png_codec,      &jpeg_codec, &pnm_codec, &pgm_codec, &pbm_codec,
                                             &pam_codec,      &pfm_codec,  &npy_codec,
#ifdef TIFF_LIBRARY
                                             &tiff_codec,
#endif
#ifdef WITH_WEBP
                                             &webp_codec,
#endif
#ifdef HEIF_LIBRARY
                                             &heic_codec,     &avif_codec,
#endif
#ifdef JXL_LIBRARY
                                             &jxl_codec,
#endif
#ifdef GIF_LIBRARY
                                             &gif_codec,
#endif
#ifdef EXR_LIBRARY
                                             &exr_codec,
#endif
                                             &radiance_codec, &bmp_codec,  &y4m_codec, &svg_codec, NULL};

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
    bool looks_like_tiff = known && strcmp(known->name, "TIFF") == 0;
    return known && !looks_like_tiff ? NULL : foreign_find(head, path, looks_like_tiff);
}

const char *codec_output_extension(int index)
{
    for (const struct codec *const *codec = codecs; *codec; codec++)
        if ((*codec)->write && index-- == 0)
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
        if (!codecs[i]->write)
            continue;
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
    for (const struct codec *const *codec = codecs; *codec; codec++)
        if (*codec != &svg_codec && has_extension(*codec, path_extension(path)))
            return true;
    return find_by_content(input->head) || find_foreign(input->head, path);
}

static void leave_unturned(struct metadata *metadata)
{
    if (metadata->orientation > 1 || exif_number(&metadata->blocks[BLOCK_EXIF], EXIF_TAG_ORIENTATION) > 1)
        metadata_name_unhandled(metadata, "a map's Orientation");
    metadata->orientation = 1;
}

bool codec_has_next(const struct codec *codec, struct input *input)
{
    return codec->has_next_frame && codec->has_next_frame(input);
}

void codec_check_end(const struct codec *codec, struct input *input, struct warnings *warnings)
{
    if (!(codec->holds & HOLDS_PAGES) && !codec_has_next(codec, input) && input_has_more(input))
        warnings_add_loss(warnings, "the data after its picture is dropped");
}

ths_status codec_read(const struct codec *codec, struct picture *picture, const struct reading *reading)
{
    *picture = (struct picture){0};
    TRY(codec->read(picture, reading));
    if (!input_is_pipe(reading->input)) /* A pipe's end may be long in coming. */
        codec_check_end(codec, reading->input, reading->warnings);
    if (picture->has_grey_palette && metadata_profile_fits(&picture->metadata, 1))
        keep_one_colour(picture);
    if (reading->is_placed)
        leave_unturned(&picture->metadata);
    TRY(metadata_refresh(&picture->metadata, reading->warnings, reading->error));
    return picture_turn_upright(picture, reading->error);
}

ths_type codec_type(const struct codec *codec, ths_type wanted)
{
    if (codec->holds & HOLDS_ONLY_FLOATS || (type_is_float(wanted) && codec->holds & HOLDS_FLOATS))
        return THS_TYPE_F32;
    return wanted != THS_TYPE_U8 && codec->holds & HOLDS_16_BITS ? THS_TYPE_U16 : THS_TYPE_U8;
}

bool codec_holds_next(const struct codec *codec, const struct picture *picture)
{
    return codec->holds & HOLDS_PAGES || (codec->holds & HOLDS_ANIMATIONS && picture->timing.is_animated) ||
           (codec == &npy_codec && picture->is_plane);
}

ths_status codec_check_shape(const struct codec *codec, const ths_image *image, ths_error *error)
{
    if (MAX(image->width, image->height) > codec->max_side)
        return FAIL(error, THS_ERROR_DATA, "%s holds at most %zu pixels a side; write PNG or TIFF",
                    codec->name, codec->max_side);
    if (image->channels != 1 && image->channels != 3 && !(codec->holds & HOLDS_ANY_CHANNELS))
        return FAIL(error, THS_ERROR_DATA, "%s cannot hold %d colour channels; write TIFF or NPY",
                    codec->name, image->channels);
    return THS_OK;
}

/* A viewer assumes sRGB anyway, so dropping a block that only says so loses nothing. */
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

static unsigned needed_for(enum block kind)
{
    if (kind == BLOCK_PHOTOSHOP)
        return HOLDS_PHOTOSHOP;
    if (kind == BLOCK_CICP)
        return HOLDS_CICP;
    return kind < BLOCK_GAMA ? HOLDS_METADATA : HOLDS_PNG_CHUNKS;
}

static void leave_out_blocks(const struct codec *codec, struct picture *picture, struct warnings *warnings)
{
    struct metadata *metadata = &picture->metadata;
    const struct metadata whole = *metadata;
    for (enum block kind = 0; kind < BLOCK_COUNT; kind++) {
        if (!metadata->blocks[kind].count || codec->holds & needed_for(kind))
            continue;
        if (!says_only_srgb(&whole, kind))
            warnings_add_loss(warnings, "%s cannot hold the %s, which is dropped", codec->name,
                              block_name(kind));
        metadata->blocks[kind].count = 0;
    }
    const struct list *cicp = &metadata->blocks[BLOCK_CICP];
    if (cicp->count == 4 && !((const uint8_t *)cicp->items)[3] && !(codec->holds & HOLDS_PNG_CHUNKS))
        warnings_add_loss(warnings, "its samples have video's narrow range, which only PNG is told");
    if (!metadata_profile_fits(metadata, picture_colours(picture))) {
        warnings_add_loss(warnings, "the colour profile does not fit the picture, and is dropped");
        metadata->blocks[BLOCK_ICC].count = 0;
    }
    if (metadata->resolution.per_inch && !(codec->holds & HOLDS_RESOLUTION) &&
        !(exif_dots_per_inch(&metadata->blocks[BLOCK_EXIF], false) > 0))
        warnings_add_loss(warnings, "%s cannot hold the resolution, which is dropped", codec->name);
    else if (!metadata->resolution.per_inch && metadata->resolution.x != metadata->resolution.y &&
             !(codec->holds & HOLDS_RESOLUTION))
        warnings_add_loss(warnings, "%s cannot hold the aspect ratio of its pixels, which is dropped",
                          codec->name);
}

static void warn_of_extras(const struct codec *codec, const struct metadata *metadata, bool xmp_is_joined,
                           struct warnings *warnings)
{
    struct metadata lost = {0};
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++) {
        bool is_in_exif =
            extra->home == HOME_TIFF && exif_text(&metadata->blocks[BLOCK_EXIF], (uint16_t)extra->id);
        bool is_in_xmp = xmp_is_joined && xmp_is_extension(extra);
        if (!is_in_exif && !is_in_xmp && !(codec->holds_extra && codec->holds_extra(extra)))
            metadata_name_unhandled(&lost, extra->name);
    }
    if (*lost.unhandled)
        warnings_add_loss(warnings, "%s cannot hold this metadata, which is dropped: %s", codec->name,
                          lost.unhandled);
    if (*metadata->unhandled)
        warnings_add_loss(warnings, "this metadata is not carried over: %s", metadata->unhandled);
}

ths_status codec_write(const struct codec *codec, const struct picture *picture,
                       const struct writing *writing)
{
    struct picture held = *picture;
    struct list joined = {0};
    bool joins_xmp = codec != &jpeg_codec && codec->holds & HOLDS_METADATA;
    ths_status status =
        !joins_xmp || xmp_join(&held.metadata, &joined) ? THS_OK : FAIL_MEMORY(writing->error);
    if (joined.count)
        held.metadata.blocks[BLOCK_XMP] = joined;
    leave_out_blocks(codec, &held, writing->warnings);
    warn_of_extras(codec, &held.metadata, joined.count > 0, writing->warnings);
    if (status == THS_OK)
        status = codec->write(&held, writing);
    list_free(&joined);
    TRY(output_check(writing->file, writing->error));
    return status;
}

ths_status codec_write_map(const struct codec *codec, struct picture *map, const struct picture *source,
                           const struct writing *writing)
{
    ths_status status = codec_check_shape(codec, &map->image, writing->error);
    if (status == THS_OK && source && codec->holds & HOLDS_STORAGE)
        status = descriptions_copy_place(map, source, writing->warnings, writing->error);
    if (status == THS_OK)
        status = codec_write(codec, map, writing);
    metadata_free(&map->metadata);
    return status;
}

ths_status sequence_finish(struct sequence *sequence, ths_status status, ths_error *error)
{
    ths_status finished =
        sequence->encoder ? sequence->finish(sequence->encoder, status == THS_OK, error) : THS_OK;
    *sequence = (struct sequence){0};
    return status == THS_OK ? finished : status;
}

ths_status codec_write_to_memory(const struct codec *codec, const struct picture *picture, struct list *bytes,
                                 ths_error *error)
{
    struct warnings ignored = {0};
    struct writing writing = {system_open_spool(), .warnings = &ignored, .error = error};
    if (!writing.file)
        return FAIL_SPOOL(error);
    ths_status status = codec_write(codec, picture, &writing);
    if (status == THS_OK && !spool_read(writing.file, bytes))
        status = FAIL_MEMORY(error);
    fclose(writing.file);
    return status;
}
