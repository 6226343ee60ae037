/* The TIFF codec, which reads one page at a time. Thumbnails and pyramid levels are not pages, and one
 * directory may stand for a whole stack. */
#include "base/alloc.h"
#include "base/util.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/foreign.h"
#include "io/image/thumbnail.h"
#include "io/image/tiff/directories.h"
#include "io/image/tiff/samples.h"
#include "io/image/tiff/tags.h"
#include "io/image/tiff/write.h"

#include <jansson.h>
#include <string.h>

enum { PHOTOMETRIC_LINEAR_RAW = 34892 };

struct tiff_reader {
    struct tiff_file file;
    struct list directories;
    size_t first; /* The next page's directories start at this index. */
    size_t pages, taken;
    bool has_thumbnail; /* The current page has a thumbnail. */

    /* If this is not 0, the pages are planes of this size that follow the only directory's own. */
    uint64_t plane_bytes;
};

static bool is_raw(TIFF *tiff)
{
    void *version = NULL;
    int photometric = tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0);
    return libtiff.TIFFGetField(tiff, TIFFTAG_DNGVERSION, &version) || photometric == PHOTOMETRIC_CFA ||
           photometric == PHOTOMETRIC_LINEAR_RAW;
}

#define FAIL_RAW(error) FAIL(error, THS_ERROR_DATA, "camera RAW cannot be read; " RAW_ADVICE)

/* Returns the next page's index-th directory, or null past its last. */
static const struct tiff_directory *directory_of_page(const struct tiff_reader *reader, size_t index)
{
    const struct tiff_directory *first =
        (const struct tiff_directory *)reader->directories.items + reader->first;
    return reader->first + index < reader->directories.count && first[index].page == first->page
               ? first + index
               : NULL;
}

static ths_status enter_page(struct tiff_reader *reader, ths_error *error)
{
    size_t index = 0;
    while (directory_of_page(reader, index)->role != ROLE_PAGE)
        index++;
    if (!directory_enter(&reader->file, directory_of_page(reader, index)))
        return FAIL_TIFF(&reader->file, error);
    return is_raw(reader->file.tiff) ? FAIL_RAW(error) : THS_OK;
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

static size_t described_planes(const struct tiff_file *file, size_t plane_samples)
{
    const char *description = tiff_description(file->tiff), *count = strstr(description, "\nimages=");
    if (file->is_imagej && count)
        return strtoul(count + strlen("\nimages="), NULL, 10);
    return plane_samples ? described_samples(description) / plane_samples : 0;
}

/* Planes without a directory follow the first without gaps or compression. */
static ths_status count_planes(struct tiff_reader *reader, ths_error *error)
{
    TIFF *tiff = reader->file.tiff;
    size_t pixels =
        size_product(tiff_long(tiff, TIFFTAG_IMAGEWIDTH, 0), tiff_long(tiff, TIFFTAG_IMAGELENGTH, 0));
    size_t samples = size_product(pixels, tiff_short(tiff, TIFFTAG_SAMPLESPERPIXEL, 1));
    size_t planes = described_planes(&reader->file, samples);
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
    tiff_close(&((struct tiff_reader *)reader)->file);
    list_free(&((struct tiff_reader *)reader)->directories);
    alloc_free(reader);
}

static ths_status open_reader(const struct reading *reading)
{
    struct tiff_reader *reader = reading->input->decoder = alloc_zeroed(1, sizeof *reader);
    reading->input->free_decoder = free_reader;
    if (!reader)
        return FAIL_MEMORY(reading->error);
    TRY(tiff_open_input(&reader->file, reading));
    if (is_raw(reader->file.tiff))
        return FAIL_RAW(reading->error);
    TRY(directories_list(&reader->file, &reader->directories, &reader->pages, reading->error));
    TRY(enter_page(reader, reading->error));
    reader->file.is_imagej = is_by_imagej(tiff_description(reader->file.tiff));
    return count_planes(reader, reading->error);
}

static ths_status read_samples(struct tiff_file *file, struct picture *picture, const struct reading *reading)
{
    *file->complaint = '\0';
    TRY(tiff_read_samples(file, picture, reading));
    return *file->complaint ? FAIL_TIFF(file, reading->error) : THS_OK;
}

static bool take_mask(struct picture *page, struct picture *mask)
{
    const ths_image *image = &mask->image;
    if (page->mask.data || image->width != page->image.width || image->height != page->image.height ||
        image->type != THS_TYPE_U8 || view_samples(image) != 1)
        return false;
    page->mask = mask->image;
    mask->image.data = NULL;
    return true;
}

/* A thumbnail that comes first has the profile and the captions of the whole file. */
static void take_blocks(struct metadata *page, struct metadata *thumbnail)
{
    for (enum block kind = 0; kind < BLOCK_COUNT; kind++)
        if (!page->blocks[kind].count) {
            struct list empty = page->blocks[kind];
            page->blocks[kind] = thumbnail->blocks[kind];
            thumbnail->blocks[kind] = empty;
        }
}

/* A mask is taken and a thumbnail is dropped. Anything else is a loss. */
static ths_status read_companion(struct tiff_reader *reader, const struct tiff_directory *directory,
                                 struct picture *page, const struct reading *reading)
{
    struct picture other = {0};
    struct warnings ignored = {0};
    struct reading quietly = {reading->input, reading->limits, .warnings = &ignored, .error = reading->error};
    ths_status status =
        directory->role != ROLE_UNREAD && directory_enter(&reader->file, directory) ? THS_OK : THS_ERROR_DATA;
    if (status == THS_OK && directory == reader->directories.items)
        status = tiff_read_tags(&reader->file, false, &other, &quietly);
    if (status == THS_OK)
        status = read_samples(&reader->file, &other, &quietly);
    take_blocks(&page->metadata, &other.metadata);
    bool is_thumbnail = directory->role == ROLE_PREVIEW && status == THS_OK &&
                        is_thumbnail_of(&other, page, reader->has_thumbnail);
    reader->has_thumbnail |= is_thumbnail;
    if (directory->role == ROLE_MASK && !(status == THS_OK && take_mask(page, &other)))
        warnings_add_loss(reading->warnings, "its mask cannot be read, and is dropped");
    else if (directory->role == ROLE_PREVIEW && !is_thumbnail)
        warnings_add_loss(reading->warnings,
                          "a page that is marked as reduced is another picture, and is dropped");
    else if (directory->role == ROLE_UNREAD)
        warnings_add_loss(reading->warnings, "a picture that hangs from one of its pages is dropped");
    picture_free(&other);
    return status == THS_ERROR_MEMORY ? status : THS_OK;
}

static ths_status read_companions(struct tiff_reader *reader, struct picture *page,
                                  const struct reading *reading)
{
    const struct tiff_directory *directory;
    size_t count = 0;
    reader->has_thumbnail = false;
    for (; (directory = directory_of_page(reader, count)); count++)
        if (directory->role != ROLE_PAGE && directory->role != ROLE_STALE)
            TRY(read_companion(reader, directory, page, reading));
    if (!reader->plane_bytes)
        reader->first += count;
    return THS_OK;
}

/* Tells whether more follows the last directory and strip than the tags can account for. */
static bool has_tail(const struct tiff_reader *reader, const struct metadata *metadata)
{
    /* This many bytes, set by judgement, allow for a directory and padding. */
    enum { TAGS_AND_SLACK = 8192 };
    uint64_t end = 0;
    for (size_t i = 0; i < reader->directories.count; i++)
        end = MAX(end, ((const struct tiff_directory *)reader->directories.items)[i].end);
    for (enum block kind = 0; kind < BLOCK_COUNT; kind++)
        end += metadata->blocks[kind].count;
    for (size_t i = 0; i < metadata->extras.count; i++)
        end += metadata_extra(metadata, i)->bytes.count;
    return tiff_size(&reader->file) > end + TAGS_AND_SLACK;
}

static ths_status read_page(struct picture *picture, const struct reading *reading)
{
    if (!reading->input->decoder)
        TRY(open_reader(reading));
    struct tiff_reader *reader = reading->input->decoder;
    struct tiff_file *file = &reader->file;
    bool has_own_directory = !reader->plane_bytes || !reader->taken;
    TRY(enter_page(reader, reading->error));
    if (has_own_directory)
        TRY(tiff_read_tags(file, !reader->taken, picture, reading));
    file->shift = reader->taken++ * reader->plane_bytes;
    picture->storage.pages = reader->pages;
    TRY(read_samples(file, picture, reading));
    if (!has_own_directory)
        return THS_OK;
    TRY(read_companions(reader, picture, reading));
    if (reader->taken == 1 && !reader->plane_bytes && has_tail(reader, &picture->metadata))
        warnings_add_loss(reading->warnings, "the data after its pictures is dropped");
    return gdal_mask_no_data_colour(picture, reading->error);
}

static bool has_next_page(struct input *input)
{
    const struct tiff_reader *reader = input->decoder;
    return reader && reader->taken < reader->pages;
}

static bool is_tiff(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "II*", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 || memcmp(head, "II+", 4) == 0 ||
           memcmp(head, "MM\0+", 4) == 0;
}

const struct codec tiff_codec = {.name = "TIFF",
                                 .extensions = {"tif", "tiff"},
                                 .holds = HOLDS_ROWS | HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA |
                                          HOLDS_ANY_CHANNELS | HOLDS_METADATA | HOLDS_PHOTOSHOP |
                                          HOLDS_RESOLUTION | HOLDS_STORAGE | HOLDS_DOUBLES | HOLDS_PAGES,
                                 .holds_extra = tiff_holds_extra,
                                 .max_side = INT32_MAX,
                                 .recognises = is_tiff,
                                 .read = read_page,
                                 .write = tiff_write_page,
                                 .has_next_frame = has_next_page};
