#include "io/image/tiff/tags.h"

#include "base/platform.h"
#include "base/util.h"
#include "io/image/metadata/exif.h"
#include "io/image/metadata/photoshop.h"
#include "io/image/tiff/any_tag.h"
#include "io/system.h"

#include <string.h>

enum {
    TIE_POINTS_TAG = 33922,
    MAP_TRANSFORM_TAG = 34264,
    NO_DATA_TAG = 42113,
    LAYERS_TAG = 37724,
    METAMORPH_TAG = 33628,
    METAMORPH_PLANES_TAG = 33629,
    ZEISS_TAG = 34412
};

static const struct {
    uint32_t tag;
    enum block kind;
} block_tags[] = {
    {TIFFTAG_ICCPROFILE, BLOCK_ICC}, {TIFFTAG_XMLPACKET, BLOCK_XMP}, {TIFFTAG_PHOTOSHOP, BLOCK_PHOTOSHOP}};

/* PNG's keywords map to these tags. */
static const struct {
    const char *keyword;
    uint32_t tag;
} text_tags[] = {{"Comment", TIFFTAG_IMAGEDESCRIPTION},
                 {"Description", TIFFTAG_IMAGEDESCRIPTION},
                 {"Title", TIFFTAG_DOCUMENTNAME},
                 {"Author", TIFFTAG_ARTIST},
                 {"Copyright", TIFFTAG_COPYRIGHT}};

/* These tags are read in other ways, or are true only of the old encoding. */
static bool is_accounted_for(uint32_t tag)
{
    static const uint32_t tags[] = {
        TIFFTAG_ICCPROFILE,    TIFFTAG_XMLPACKET,     TIFFTAG_PHOTOSHOP,         TIFFTAG_RICHTIFFIPTC,
        TIFFTAG_EXIFIFD,       TIFFTAG_GPSIFD,        TIFFTAG_YCBCRCOEFFICIENTS, TIFFTAG_DOTRANGE,
        TIFFTAG_INKSET,        TIFFTAG_NUMBEROFINKS,  TIFFTAG_FREEOFFSETS,       TIFFTAG_FREEBYTECOUNTS,
        TIFFTAG_JPEGTABLES,    TIFFTAG_JPEGIFOFFSET,  TIFFTAG_JPEGIFBYTECOUNT,   TIFFTAG_PREDICTOR,
        TIFFTAG_GROUP3OPTIONS, TIFFTAG_GROUP4OPTIONS, TIFFTAG_LERC_PARAMETERS};
    for (size_t i = 0; i < COUNT(tags); i++)
        if (tags[i] == tag)
            return true;
    return false;
}

static ths_status read_other_tag(TIFF *tiff, uint32_t tag, struct picture *picture,
                                 const struct reading *reading)
{
    struct any_tag value;
    bool is_readable = any_tag_get(tiff, tag, &value);
    bool points_into_file = value.extra.type == TIFF_IFD || value.extra.type == TIFF_IFD8 ||
                            tag == TIFFTAG_INTEROPERABILITYIFD || tag == ZEISS_TAG || tag == METAMORPH_TAG;
    if ((tag == TIE_POINTS_TAG || tag == MAP_TRANSFORM_TAG) &&
        picture->metadata.orientation > ORIENTATION_TOPLEFT) {
        /* A map's place on the earth refers to the stored rows. */
        picture->metadata.orientation = ORIENTATION_TOPLEFT;
        metadata_name_unhandled(&picture->metadata, "a map's Orientation");
    }
    if (tag == LAYERS_TAG || (tag == METAMORPH_PLANES_TAG && value.extra.count > 1))
        warnings_add_loss(reading->warnings, "its layers or further planes are not read");
    else if (!is_readable || points_into_file)
        metadata_name_unhandled(&picture->metadata, value.extra.name);
    else if (tag == NO_DATA_TAG && value.extra.type == TIFF_ASCII)
        snprintf(picture->storage.no_data, sizeof picture->storage.no_data, "%.*s",
                 (int)MIN(value.size, sizeof picture->storage.no_data - 1), (const char *)value.data);
    else
        return picture_keep_extra(picture, value.extra, value.data, value.size, reading);
    return THS_OK;
}

static ths_status read_blocks(TIFF *tiff, struct picture *picture, const struct reading *reading)
{
    uint32_t size = 0;
    void *data = NULL;
    for (size_t i = 0; i < COUNT(block_tags); i++)
        if (libtiff.TIFFGetField(tiff, block_tags[i].tag, &size, &data))
            TRY(picture_keep(picture, block_tags[i].kind, data, size, reading));
    if (libtiff.TIFFGetField(tiff, TIFFTAG_RICHTIFFIPTC, &size, &data) &&
        !photoshop_add_iptc(&picture->metadata.blocks[BLOCK_PHOTOSHOP], data, size))
        return FAIL_MEMORY(reading->error);
    return THS_OK;
}

static void read_geometry(TIFF *tiff, struct metadata *metadata)
{
    float x = 0, y = 0;
    uint16_t unit = tiff_short(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    double scale = unit == RESUNIT_CENTIMETER ? CENTIMETRES_AN_INCH : 1;
    if (libtiff.TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &x) &&
        libtiff.TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &y))
        metadata->resolution =
            (struct resolution){x * scale, y * scale, unit != RESUNIT_NONE, unit == RESUNIT_CENTIMETER};
    metadata->orientation = tiff_short(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    if (libtiff.TIFFGetField(tiff, TIFFTAG_XPOSITION, &x) &&
        libtiff.TIFFGetField(tiff, TIFFTAG_YPOSITION, &y) && x + y > 0)
        metadata_name_unhandled(metadata, "position on the page");
}

static void name_unread(const struct tiff_file *file, struct picture *picture, struct warnings *warnings)
{
    uint16_t *tables[3];
    if (libtiff.TIFFGetField(file->tiff, TIFFTAG_TRANSFERFUNCTION, &tables[0], &tables[1], &tables[2]))
        metadata_name_unhandled(&picture->metadata, "TransferFunction");
    if (file->ignored_a_tag)
        metadata_name_unhandled(&picture->metadata, "a tag that libtiff cannot read");
    if (tiff_long(file->tiff, TIFFTAG_IMAGEDEPTH, 1) > 1)
        warnings_add_loss(warnings, "only the first slice of its volume is read");
}

/* ImageJ's lookup table is kept as an extra, with its three tables one after the other. */
static ths_status read_lookup_table(TIFF *tiff, struct picture *picture, const struct reading *reading)
{
    uint16_t *tables[3];
    size_t bits = tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    if (bits > 16 || !libtiff.TIFFGetField(tiff, TIFFTAG_COLORMAP, &tables[0], &tables[1], &tables[2]))
        return THS_OK;
    struct extra extra = {HOME_TIFF, "ImageJ's lookup table", TIFFTAG_COLORMAP, .count = (size_t)1 << bits};
    struct list joined = {0};
    bool has_room = true;
    for (size_t c = 0; c < 3; c++)
        has_room &= list_append(&joined, tables[c], extra.count * sizeof(uint16_t), 1);
    ths_status status = has_room ? picture_keep_extra(picture, extra, joined.items, joined.count, reading)
                                 : FAIL_MEMORY(reading->error);
    list_free(&joined);
    return status;
}

static bool set_lookup_table(TIFF *tiff, const struct extra *extra)
{
    const uint16_t *table = extra->bytes.items;
    size_t bits = tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    bool fits = bits <= 16 && extra->count == (size_t)1 << bits &&
                tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_MINISBLACK;
    return fits && libtiff.TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_PALETTE) &&
           libtiff.TIFFSetField(tiff, TIFFTAG_COLORMAP, table, table + extra->count,
                                table + 2 * extra->count);
}

/* Only the pages of the mapping that hold directories are touched. */
static ths_status read_exif(const struct tiff_file *file, bool is_first_page, struct metadata *metadata,
                            ths_error *error)
{
    size_t size = (size_t)tiff_size(file);
    bool is_reachable = is_first_page && !libtiff.TIFFIsBigTIFF(file->tiff);
    void *bytes = is_reachable ? system_map(file->stream, size) : NULL;
    if (!bytes) {
        uint64_t offset;
        if (libtiff.TIFFGetField(file->tiff, TIFFTAG_EXIFIFD, &offset) ||
            libtiff.TIFFGetField(file->tiff, TIFFTAG_GPSIFD, &offset))
            metadata_name_unhandled(metadata, is_first_page ? "EXIF" : "EXIF of further pages");
        return THS_OK;
    }
    bool done = exif_from_tiff(&(struct list){bytes, size, 0}, metadata);
    platform_unmap(bytes, size);
    return done ? THS_OK : FAIL_MEMORY(error);
}

ths_status tiff_read_tags(const struct tiff_file *file, bool is_first_page, struct picture *picture,
                          const struct reading *reading)
{
    TIFF *tiff = file->tiff;
    TRY(read_blocks(tiff, picture, reading));
    read_geometry(tiff, &picture->metadata);
    name_unread(file, picture, reading->warnings);
    if (file->is_imagej)
        TRY(read_lookup_table(tiff, picture, reading));
    for (int i = 0; i < libtiff.TIFFGetTagListCount(tiff); i++) {
        uint32_t tag = libtiff.TIFFGetTagListEntry(tiff, i);
        if (!is_accounted_for(tag))
            TRY(read_other_tag(tiff, tag, picture, reading));
    }

    picture->storage.number.big_endian = libtiff.TIFFIsBigEndian(tiff);
    return read_exif(file, is_first_page, &picture->metadata, reading->error);
}

/* Returns 0 if the text has no tag. */
static uint32_t tag_for_text(const struct extra *text)
{
    for (size_t i = 0; i < COUNT(text_tags); i++)
        if (strcmp(text->name, text_tags[i].keyword) == 0)
            return text_tags[i].tag;
    return 0;
}

bool tiff_holds_extra(const struct extra *extra)
{
    return extra->home == HOME_TIFF || (extra->home == HOME_TEXT && tag_for_text(extra));
}

static bool set_extra(TIFF *tiff, const struct extra *extra)
{
    if (extra->home == HOME_TIFF)
        return extra->id == TIFFTAG_COLORMAP ? set_lookup_table(tiff, extra) : any_tag_set(tiff, extra);
    const char *taken = NULL;
    if (libtiff.TIFFGetField(tiff, tag_for_text(extra), &taken) && taken && *taken)
        return strcmp(taken, extra->bytes.items) == 0;
    return libtiff.TIFFSetField(tiff, tag_for_text(extra), extra->bytes.items);
}

static void set_blocks(TIFF *tiff, const struct list *blocks)
{
    for (size_t i = 0; i < COUNT(block_tags); i++) {
        const struct list *block = &blocks[block_tags[i].kind];
        if (block->count)
            libtiff.TIFFSetField(tiff, block_tags[i].tag, (uint32_t)block->count, block->items);
    }
    struct list iptc = photoshop_iptc(&blocks[BLOCK_PHOTOSHOP]);
    if (iptc.count)
        libtiff.TIFFSetField(tiff, TIFFTAG_RICHTIFFIPTC, (uint32_t)iptc.count, iptc.items);
    for (const uint16_t *tag = exif_text_tags; *tag; tag++)
        if (exif_text(&blocks[BLOCK_EXIF], *tag))
            libtiff.TIFFSetField(tiff, *tag, exif_text(&blocks[BLOCK_EXIF], *tag));
}

void tiff_set_tags(TIFF *tiff, const struct picture *picture, struct warnings *warnings)
{
    const struct metadata *metadata = &picture->metadata;
    struct resolution resolution = metadata->resolution;
    set_blocks(tiff, metadata->blocks);
    if (resolution.x > 0 && resolution.y > 0) {
        double scale = resolution.was_metric ? CENTIMETRES_AN_INCH : 1;
        int unit = resolution.was_metric ? RESUNIT_CENTIMETER : RESUNIT_INCH;
        libtiff.TIFFSetField(tiff, TIFFTAG_XRESOLUTION, resolution.x / scale);
        libtiff.TIFFSetField(tiff, TIFFTAG_YRESOLUTION, resolution.y / scale);
        libtiff.TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, resolution.per_inch ? unit : RESUNIT_NONE);
    }
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++)
        if (tiff_holds_extra(extra) && !set_extra(tiff, extra))
            warnings_add_loss(warnings, "TIFF has no place for the %s, which is dropped", extra->name);
    const char *no_data = picture->storage.no_data;
    if (*no_data)
        any_tag_set(tiff, &(struct extra){.id = NO_DATA_TAG,
                                          .type = TIFF_ASCII,
                                          .count = strlen(no_data) + 1,
                                          .bytes.items = (void *)no_data});
}
