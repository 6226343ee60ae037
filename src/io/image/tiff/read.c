/* Finding a TIFF's pages. Thumbnails and pyramid levels are none, and one directory may stand for a whole
 * stack. */
#include "base/util.h"
#include "io/image/foreign.h"
#include "io/image/tiff/pages.h"
#include "io/image/tiff/samples.h"
#include "io/image/tiff/tags.h"

#include <jansson.h>
#include <string.h>

struct reader {
    struct tiff_file file;
    size_t pages, taken;
    uint64_t plane_bytes; /* if not 0, the pages are planes of this size after the only directory's own */
    bool has_unread;      /* a mask, a volume's slices, or a picture below another */
    bool has_only_previews, keeps_previews;
};

static bool is_preview(TIFF *tiff)
{
    return tiff_long(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE;
}

static bool is_mask(TIFF *tiff)
{
    return tiff_long(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_MASK;
}

static bool is_page(const struct reader *reader)
{
    return (reader->keeps_previews || !is_preview(reader->file.tiff)) && !is_mask(reader->file.tiff);
}

static bool is_raw(TIFF *tiff)
{
    uint16_t count = 0;
    void *data = NULL;
    return libtiff.TIFFGetField(tiff, TIFFTAG_DNGVERSION, &data) ||
           tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_CFA ||
           (is_preview(tiff) && libtiff.TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &data));
}

/* `below` receives the places of the directories that hang from others. */
static bool walk_directories(struct reader *reader, struct list *below)
{
    TIFF *tiff = reader->file.tiff;
    do {
        uint16_t count = 0;
        uint64_t *places = NULL;
        if (libtiff.TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &places) &&
            !list_append(below, places, count, sizeof *places))
            return false;
        reader->pages += is_page(reader);
        reader->has_unread |= is_mask(tiff) || tiff_long(tiff, TIFFTAG_IMAGEDEPTH, 1) > 1;
        *reader->file.complaint = '\0'; /* of a directory that could be opened */
    } while (libtiff.TIFFReadDirectory(tiff));
    return true;
}

/* An OME description counts the directories, so there none may go. */
static ths_status count_pages(struct reader *reader, ths_error *error)
{
    struct tiff_file *file = &reader->file;
    struct list below = {0};
    reader->keeps_previews = strstr(tiff_description(file->tiff), "<OME");
    bool has_room = walk_directories(reader, &below), is_whole = !*file->complaint;
    for (size_t i = 0; is_whole && i < below.count; i++) {
        reader->has_unread |=
            libtiff.TIFFSetSubDirectory(file->tiff, ((uint64_t *)below.items)[i]) && !is_preview(file->tiff);
        *file->complaint = '\0';
    }
    list_free(&below);
    if (!has_room)
        return FAIL_MEMORY(error);
    reader->has_only_previews = !reader->pages;
    reader->pages = MAX(reader->pages, 1);
    return *file->complaint || !libtiff.TIFFSetDirectory(file->tiff, 0) ? FAIL_TIFF(file, error) : THS_OK;
}

/* tifffile describes an array in JSON, and says so if it wrote only one directory. */
static size_t described_samples(const char *description)
{
    json_t *facts = json_loads(description, 0, NULL), *side;
    size_t samples = json_is_true(json_object_get(facts, "truncated")), axis;
    json_array_foreach(json_object_get(facts, "shape"), axis, side)
    {
        samples = size_product(samples, (size_t)json_integer_value(side));
    }
    json_decref(facts);
    return samples;
}

static size_t described_planes(TIFF *tiff, size_t plane_samples)
{
    const char *description = tiff_description(tiff), *count = strstr(description, "\nimages=");
    if (strncmp(description, "ImageJ=", 7) == 0 && count)
        return strtoul(count + strlen("\nimages="), NULL, 10);
    return plane_samples ? described_samples(description) / plane_samples : 0;
}

/* Such planes follow the first without gaps or compression. */
static ths_status count_planes(struct reader *reader, ths_error *error)
{
    TIFF *tiff = reader->file.tiff;
    size_t pixels =
        size_product(tiff_long(tiff, TIFFTAG_IMAGEWIDTH, 0), tiff_long(tiff, TIFFTAG_IMAGELENGTH, 0));
    size_t samples = size_product(pixels, tiff_short(tiff, TIFFTAG_SAMPLESPERPIXEL, 1));
    size_t planes = described_planes(tiff, samples);
    bool is_plain = tiff_short(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
                    !libtiff.TIFFIsTiled(tiff);
    if (reader->pages > 1 || planes <= 1 || !is_plain)
        return THS_OK;
    reader->pages = planes;
    reader->plane_bytes = size_product(samples, tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1)) / 8;
    if (!reader->plane_bytes || size_product(planes, reader->plane_bytes) > tiff_size(&reader->file))
        return FAIL(error, THS_ERROR_DATA,
                    "the stack should have %zu planes, but is truncated; copy or export it again", planes);
    return THS_OK;
}

static void free_reader(void *reader)
{
    tiff_close(&((struct reader *)reader)->file);
    free(reader);
}

static ths_status open_reader(const struct reading *reading)
{
    struct reader *reader = reading->input->decoder = alloc_zeroed(1, sizeof *reader);
    reading->input->free_decoder = free_reader;
    if (!reader)
        return FAIL_MEMORY(reading->error);
    TRY(tiff_open_input(&reader->file, reading));
    if (is_raw(reader->file.tiff))
        return FAIL(reading->error, THS_ERROR_DATA, "camera RAW cannot be read; " RAW_ADVICE);
    TRY(count_pages(reader, reading->error));
    return count_planes(reader, reading->error);
}

static bool find_page(struct reader *reader)
{
    TIFF *tiff = reader->file.tiff;
    reader->file.shift = reader->taken * reader->plane_bytes;
    if (reader->plane_bytes || reader->has_only_previews)
        return true;
    bool found = !reader->taken || libtiff.TIFFReadDirectory(tiff);
    while (found && !is_page(reader))
        found = libtiff.TIFFReadDirectory(tiff);
    return found;
}

/* The output has a directory for each plane. */
static void unsay_truncation(const struct metadata *metadata)
{
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++) {
        char *key =
            extra->id == TIFFTAG_IMAGEDESCRIPTION ? strstr(extra->bytes.items, "\"truncated\"") : NULL;
        char *value = key ? strstr(key, "true") : NULL;
        for (size_t letter = 0; value && letter < 4; letter++)
            value[letter] = "null"[letter];
    }
}

ths_status tiff_read_page(struct picture *picture, const struct reading *reading)
{
    if (!reading->input->decoder)
        TRY(open_reader(reading));
    struct reader *reader = reading->input->decoder;
    struct tiff_file *file = &reader->file;
    if (!find_page(reader))
        return FAIL_TIFF(file, reading->error);
    if (!reader->plane_bytes || !reader->taken)
        TRY(tiff_read_tags(file, !reader->taken, picture, reading));
    if (reader->plane_bytes)
        unsay_truncation(&picture->metadata);
    reader->taken++;
    picture->storage.pages = reader->pages;
    picture->has_more |= reader->has_unread;
    *file->complaint = '\0';
    TRY(tiff_read_samples(file, picture, reading));
    return *file->complaint ? FAIL_TIFF(file, reading->error) : THS_OK;
}

bool tiff_has_next_page(struct input *input)
{
    const struct reader *reader = input->decoder;
    return reader && reader->taken < reader->pages;
}
