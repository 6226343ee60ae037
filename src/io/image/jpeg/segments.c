#include "io/image/jpeg/segments.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/image/jpeg/trailer.h"
#include "io/image/metadata/xmp.h"

#include <ctype.h>
#include <string.h>

enum { APP_MARKERS = 16, MARKER_ROOM = 65533, ICC_ROOM = 255 * (MARKER_ROOM - 14) };

struct segment_signature {
    int marker;
    const char *text;
    size_t size;
};

#define SIGNATURE(app, text)                  \
    {                                         \
        JPEG_APP0 + (app), text, sizeof(text) \
    }
static const struct segment_signature exif_mark = SIGNATURE(1, "Exif\0"),
                                      xmp_mark = SIGNATURE(1, "http://ns.adobe.com/xap/1.0/"),
                                      more_xmp_mark = SIGNATURE(1, MORE_XMP_SIGNATURE),
                                      photoshop_mark = SIGNATURE(13, "Photoshop 3.0"),
                                      credentials_mark = {JPEG_APP0 + 11, "JP", 2},
                                      comment_mark = {JPEG_COM, "", 0};

/* These segments are not carried over: libjpeg reads them itself, or they describe the old encoding,
 * thumbnail or gain map. */
static const struct segment_signature not_carried[] = {SIGNATURE(0, "JFIF"),
                                                       SIGNATURE(0, "JFXX"),
                                                       SIGNATURE(2, "ICC_PROFILE"),
                                                       SIGNATURE(2, "MPF"),
                                                       SIGNATURE(2, "urn:iso:std:iso:ts:21496:-1"),
                                                       {JPEG_APP0, "AMPF", 4},
                                                       {JPEG_APP0 + 14, "Adobe", 5}};

void segments_ask_for(j_decompress_ptr jpeg)
{
    for (int app = 0; app < APP_MARKERS; app++)
        jpeg_save_markers(jpeg, JPEG_APP0 + app, 0xffff);
    jpeg_save_markers(jpeg, JPEG_COM, 0xffff);
}

static bool is_marked(jpeg_saved_marker_ptr marker, struct segment_signature signature)
{
    return marker->marker == signature.marker && marker->data_length >= signature.size &&
           memcmp(marker->data, signature.text, signature.size) == 0;
}

/* Most segments start with their maker's name. */
static int name_length(jpeg_saved_marker_ptr marker)
{
    unsigned length = 0;
    while (length < MIN(marker->data_length, 20) && isalnum(marker->data[length]))
        length++;
    return (int)length;
}

static ths_status keep_as_it_is(jpeg_saved_marker_ptr marker, struct picture *picture,
                                const struct reading *reading)
{
    for (size_t i = 0; i < COUNT(not_carried); i++)
        if (is_marked(marker, not_carried[i]))
            return THS_OK;
    struct extra extra = {.home = HOME_JPEG, .id = marker->marker, .name = "extended XMP"};
    if (is_marked(marker, comment_mark))
        extra = (struct extra){.home = HOME_TEXT, .name = "Comment"};
    else if (!is_marked(marker, more_xmp_mark))
        snprintf(extra.name, sizeof extra.name, "APP%d segment '%.*s'", marker->marker - JPEG_APP0,
                 name_length(marker), (const char *)marker->data);
    return picture_keep_extra(picture, extra, marker->data, marker->data_length, reading);
}

static ths_status read_segment(jpeg_saved_marker_ptr marker, struct picture *picture,
                               const struct reading *reading)
{
    struct list *blocks = picture->metadata.blocks;
    const uint8_t *data = marker->data;
    size_t size = marker->data_length;
    if (is_marked(marker, exif_mark) && !blocks[BLOCK_EXIF].count)
        return picture_keep(picture, BLOCK_EXIF, data + exif_mark.size, size - exif_mark.size, reading);
    if (is_marked(marker, xmp_mark) && !blocks[BLOCK_XMP].count)
        return picture_keep(picture, BLOCK_XMP, data + xmp_mark.size, size - xmp_mark.size, reading);
    /* The block may continue in the next segment. */
    if (is_marked(marker, photoshop_mark) && size > photoshop_mark.size)
        return list_append(&blocks[BLOCK_PHOTOSHOP], data + photoshop_mark.size, size - photoshop_mark.size,
                           1)
                   ? THS_OK
                   : FAIL_MEMORY(reading->error);

    if (is_marked(marker, credentials_mark))
        metadata_name_unhandled(&picture->metadata, "content credentials");
    else if (is_marked(marker, exif_mark) || is_marked(marker, xmp_mark))
        metadata_name_unhandled(&picture->metadata, "second EXIF or XMP segment");
    else
        return keep_as_it_is(marker, picture, reading);
    return THS_OK;
}

ths_status segments_read(j_decompress_ptr jpeg, struct picture *picture, const struct reading *reading)
{
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
        TRY(read_segment(marker, picture, reading));
    double scale = jpeg->density_unit == PER_CENTIMETRE ? CENTIMETRES_AN_INCH : 1;
    if (jpeg->density_unit || jpeg->X_density != jpeg->Y_density)
        picture->metadata.resolution =
            (struct resolution){jpeg->X_density * scale, jpeg->Y_density * scale, jpeg->density_unit != 0,
                                jpeg->density_unit == PER_CENTIMETRE};
    JOCTET *profile = NULL;
    unsigned size = 0;
    jpeg_read_icc_profile(jpeg, &profile, &size);
    ths_status status = picture_keep(picture, BLOCK_ICC, profile, size, reading);
    alloc_free(profile);
    return status;
}

static bool has_room(const struct metadata *metadata, enum block kind, size_t room, struct warnings *warnings)
{
    if (metadata->blocks[kind].count > room)
        warnings_add_loss(warnings, "the %s is too large for JPEG, and is dropped", block_name(kind));
    return metadata->blocks[kind].count && metadata->blocks[kind].count <= room;
}

/* Writes the bytes in as many segments as they need. */
static void write_bytes(j_compress_ptr jpeg, struct segment_signature signature, const struct list *bytes)
{
    for (size_t start = 0, size; start < bytes->count; start += size) {
        size = MIN(bytes->count - start, MARKER_ROOM - signature.size);
        jpeg_write_m_header(jpeg, signature.marker, (unsigned)(signature.size + size));
        for (size_t i = 0; i < signature.size; i++)
            jpeg_write_m_byte(jpeg, signature.text[i]);
        for (size_t i = start; i < start + size; i++)
            jpeg_write_m_byte(jpeg, ((const uint8_t *)bytes->items)[i]);
    }
}

/* A text other than a comment keeps its keyword: "Title: ...". */
static void write_text(j_compress_ptr jpeg, const struct extra *text)
{
    char label[sizeof text->name + 2] = "";
    if (strcmp(text->name, "Comment") != 0)
        snprintf(label, sizeof label, "%s: ", text->name);
    write_bytes(jpeg, (struct segment_signature){JPEG_COM, label, strlen(label)}, &text->bytes);
}

void segments_write(j_compress_ptr jpeg, const struct metadata *metadata, struct warnings *warnings)
{
    const struct list *blocks = metadata->blocks;
    if (has_room(metadata, BLOCK_EXIF, MARKER_ROOM - exif_mark.size, warnings))
        write_bytes(jpeg, exif_mark, &blocks[BLOCK_EXIF]);
    if (has_room(metadata, BLOCK_XMP, MARKER_ROOM - xmp_mark.size, warnings))
        write_bytes(jpeg, xmp_mark, &blocks[BLOCK_XMP]);
    if (has_room(metadata, BLOCK_ICC, ICC_ROOM, warnings))
        jpeg_write_icc_profile(jpeg, blocks[BLOCK_ICC].items, (unsigned)blocks[BLOCK_ICC].count);
    write_bytes(jpeg, photoshop_mark, &blocks[BLOCK_PHOTOSHOP]);
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++)
        if (extra->home == HOME_JPEG && extra->id != TRAILER_ID)
            write_bytes(jpeg, (struct segment_signature){(int)extra->id, "", 0}, &extra->bytes);
        else if (extra->home == HOME_TEXT)
            write_text(jpeg, extra);
}
