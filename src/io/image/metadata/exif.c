/* A block that exists is patched in place: writing it anew would move the maker's notes, many of which hold
 * absolute offsets. libexif builds the blocks that do not exist yet. */
#include "io/image/metadata/exif.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/bytes.h"

#include <libexif/exif-data.h>
#include <string.h>

enum { ENTRY_SIZE = 12, PREFIX_SIZE = 6 /* "Exif\0\0" */, LARGEST_COPIED = 60000, LONGEST_SIGNATURE = 20 };

const uint16_t exif_text_tags[] = {EXIF_TAG_DOCUMENT_NAME, EXIF_TAG_IMAGE_DESCRIPTION, EXIF_TAG_MAKE,
                                   EXIF_TAG_MODEL,         EXIF_TAG_SOFTWARE,          EXIF_TAG_DATE_TIME,
                                   EXIF_TAG_ARTIST,        EXIF_TAG_COPYRIGHT,         0};

struct exif_directory {
    uint8_t *block;
    size_t block_size;
    bool big_endian;
    size_t first, count; /* The entries, and the link after them, lie within the block. */
};

struct exif_entry {
    uint16_t tag;
    ExifFormat format;
    uint8_t *value; /* This is null if the value is missing or lies outside the block. */
    size_t size;
};

static size_t number_at(const struct exif_directory *directory, size_t offset, size_t size)
{
    return (size_t)bytes_get(directory->block + offset, size, directory->big_endian);
}

static struct exif_directory directory_at(struct exif_directory directory, size_t offset)
{
    directory.first = directory.count = 0;
    if (offset < EXIF_HEADER_SIZE || offset > directory.block_size - 2)
        return directory;
    size_t count = number_at(&directory, offset, 2);
    if (2 + count * ENTRY_SIZE + 4 <= directory.block_size - offset) {
        directory.first = offset + 2;
        directory.count = count;
    }
    return directory;
}

static struct exif_directory first_directory(const struct list *exif)
{
    struct exif_directory directory = {.block = exif->items, .block_size = exif->count};
    if (exif->count < EXIF_HEADER_SIZE)
        return directory;
    directory.big_endian = directory.block[0] == 'M';
    return number_at(&directory, 2, 2) == 42 ? directory_at(directory, number_at(&directory, 4, 4))
                                             : directory;
}

static struct exif_entry entry_at(const struct exif_directory *directory, size_t index)
{
    size_t at = directory->first + index * ENTRY_SIZE, format = number_at(directory, at + 2, 2);
    struct exif_entry entry = {.tag = (uint16_t)number_at(directory, at, 2),
                               .format =
                                   format == 13 /* a directory */ ? EXIF_FORMAT_LONG : (ExifFormat)format};
    entry.size = size_product(exif_format_get_size(entry.format), number_at(directory, at + 4, 4));
    size_t offset = entry.size <= 4 ? at + 8 : number_at(directory, at + 8, 4);
    if (entry.size && offset <= directory->block_size && entry.size <= directory->block_size - offset)
        entry.value = directory->block + offset;
    return entry;
}

static struct exif_entry find_entry(const struct exif_directory *directory, uint16_t tag)
{
    for (size_t i = 0; i < directory->count; i++)
        if (entry_at(directory, i).tag == tag)
            return entry_at(directory, i);
    return (struct exif_entry){0};
}

static uint32_t get_number(const struct exif_directory *directory, uint16_t tag)
{
    struct exif_entry entry = find_entry(directory, tag);
    return entry.value && entry.size <= 4
               ? (uint32_t)bytes_get(entry.value, entry.size, directory->big_endian)
               : 0;
}

static void set_number(const struct exif_directory *directory, uint16_t tag, uint32_t number)
{
    struct exif_entry entry = find_entry(directory, tag);
    if (entry.value && entry.size <= 4)
        bytes_put(entry.value, entry.size, directory->big_endian, number);
}

static struct exif_directory sub_directory(const struct exif_directory *parent, uint16_t tag)
{
    return parent->count ? directory_at(*parent, get_number(parent, tag)) : *parent;
}

static void wipe_thumbnail(const struct exif_directory *first, struct list *exif)
{
    size_t link = first->first + first->count * ENTRY_SIZE;
    struct exif_directory second = directory_at(*first, number_at(first, link, 4));
    size_t offset = get_number(&second, EXIF_TAG_JPEG_INTERCHANGE_FORMAT);
    size_t size = get_number(&second, EXIF_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH);
    if (!offset) {
        offset = get_number(&second, EXIF_TAG_STRIP_OFFSETS);
        size = get_number(&second, EXIF_TAG_STRIP_BYTE_COUNTS);
    }
    memset(first->block + link, 0, 4);
    if (offset < EXIF_HEADER_SIZE || offset >= exif->count)
        return;
    memset(first->block + offset, 0, MIN(size, exif->count - offset));
    if (size >= exif->count - offset)
        exif->count = offset;
}

static void swap_values(const struct exif_directory *directory, uint16_t first_tag, uint16_t second_tag)
{
    struct exif_entry first = find_entry(directory, first_tag), second = find_entry(directory, second_tag);
    for (size_t i = 0; first.value && second.value && first.size == second.size && i < first.size; i++) {
        uint8_t kept = first.value[i];
        first.value[i] = second.value[i];
        second.value[i] = kept;
    }
}

int exif_refresh(struct list *exif, int file_orientation)
{
    if (exif->count >= PREFIX_SIZE && memcmp(exif->items, "Exif\0", PREFIX_SIZE) == 0) {
        exif->count -= PREFIX_SIZE;
        memmove(exif->items, (char *)exif->items + PREFIX_SIZE, exif->count);
    }
    struct exif_directory first = first_directory(exif), photo = sub_directory(&first, EXIF_SUB_DIRECTORY);
    if (!first.count)
        return file_orientation;
    uint32_t orientation =
        file_orientation ? (uint32_t)file_orientation : get_number(&first, EXIF_TAG_ORIENTATION);
    set_number(&first, EXIF_TAG_ORIENTATION, 1);
    if (orientation > 4 && orientation <= 8) {
        swap_values(&photo, EXIF_TAG_PIXEL_X_DIMENSION, EXIF_TAG_PIXEL_Y_DIMENSION);
        swap_values(&first, EXIF_TAG_IMAGE_WIDTH, EXIF_TAG_IMAGE_LENGTH);
        swap_values(&first, EXIF_TAG_X_RESOLUTION, EXIF_TAG_Y_RESOLUTION);
    }
    wipe_thumbnail(&first, exif);
    return orientation <= 8 ? (int)orientation : 0;
}

void exif_set_size(const struct list *exif, size_t width, size_t height)
{
    struct exif_directory first = first_directory(exif), photo = sub_directory(&first, EXIF_SUB_DIRECTORY);
    set_number(&first, EXIF_TAG_IMAGE_WIDTH, (uint32_t)width);
    set_number(&first, EXIF_TAG_IMAGE_LENGTH, (uint32_t)height);
    set_number(&photo, EXIF_TAG_PIXEL_X_DIMENSION, (uint32_t)width);
    set_number(&photo, EXIF_TAG_PIXEL_Y_DIMENSION, (uint32_t)height);
}

/* Cameras mark Adobe RGB with the index R03 in place of R98, and a few with the colour space 2. */
enum { SPACE_SRGB = 1, SPACE_ADOBE = 2, INDEX_LENGTH = 3 };

/* Returns the index's value if it names Adobe RGB, and otherwise null. */
static uint8_t *adobe_index(const struct exif_directory *photo)
{
    struct exif_directory interoperability = sub_directory(photo, EXIF_TAG_INTEROPERABILITY_IFD_POINTER);
    struct exif_entry index = find_entry(&interoperability, EXIF_TAG_INTEROPERABILITY_INDEX);
    return index.value && index.size >= INDEX_LENGTH && memcmp(index.value, "R03", INDEX_LENGTH) == 0
               ? index.value
               : NULL;
}

bool exif_says_adobe_rgb(const struct list *exif)
{
    struct exif_directory first = first_directory(exif), photo = sub_directory(&first, EXIF_SUB_DIRECTORY);
    uint32_t space = get_number(&photo, EXIF_TAG_COLOR_SPACE);
    return space == SPACE_ADOBE || (space != SPACE_SRGB && adobe_index(&photo));
}

void exif_set_srgb(const struct list *exif)
{
    struct exif_directory first = first_directory(exif), photo = sub_directory(&first, EXIF_SUB_DIRECTORY);
    set_number(&photo, EXIF_TAG_COLOR_SPACE, SPACE_SRGB);
    uint8_t *index = adobe_index(&photo);
    if (index)
        memcpy(index, (uint8_t[]){'R', '9', '8'}, INDEX_LENGTH);
}

const char *exif_text(const struct list *exif, uint16_t tag)
{
    struct exif_directory first = first_directory(exif);
    struct exif_entry entry = find_entry(&first, tag);
    return entry.value && memchr(entry.value, 0, entry.size) ? (const char *)entry.value : NULL;
}

uint32_t exif_number(const struct list *exif, uint16_t tag)
{
    struct exif_directory first = first_directory(exif);
    return get_number(&first, tag);
}

struct list exif_bytes(const struct list *exif, uint16_t tag)
{
    struct exif_directory first = first_directory(exif);
    struct exif_entry entry = find_entry(&first, tag);
    return (struct list){entry.value, entry.value ? entry.size : 0, 0};
}

double exif_dots_per_inch(const struct list *exif, bool vertical)
{
    struct exif_directory first = first_directory(exif);
    struct exif_entry entry = find_entry(&first, vertical ? EXIF_TAG_Y_RESOLUTION : EXIF_TAG_X_RESOLUTION);
    uint32_t unit = get_number(&first, EXIF_TAG_RESOLUTION_UNIT);
    double divisor = entry.value && entry.size == 8 && unit != 1
                         ? (double)bytes_get(entry.value + 4, 4, first.big_endian)
                         : 0;
    return divisor > 0 ? (double)bytes_get(entry.value, 4, first.big_endian) / divisor *
                             (unit == 3 ? CENTIMETRES_AN_INCH : 1)
                       : 0;
}

bool exif_has_windows_tags(const struct list *exif)
{
    enum { RATING = 0x4746 };
    struct exif_directory first = first_directory(exif);
    bool found = find_entry(&first, RATING).value;
    for (int tag = EXIF_TAG_XP_TITLE; tag <= EXIF_TAG_XP_SUBJECT; tag++)
        found |= find_entry(&first, (uint16_t)tag).value != NULL;
    return found;
}

/* Leaves out what points into the file, and what would not fit into a JPEG. */
static bool copy_entry(struct exif_entry from, ExifContent *content)
{
    if (!from.value || from.size > LARGEST_COPIED || from.tag == EXIF_TAG_INTEROPERABILITY_IFD_POINTER)
        return true;
    ExifEntry *entry = exif_entry_new();
    uint8_t *value = entry ? alloc_zeroed(from.size, 1) : NULL;
    if (value) {
        entry->tag = from.tag;
        entry->format = from.format;
        entry->components = (unsigned)from.size / exif_format_get_size(from.format);
        entry->data = memcpy(value, from.value, from.size);
        entry->size = (unsigned)from.size;
        exif_content_add_entry(content, entry);
    }
    exif_entry_unref(entry);
    return value;
}

/* A description of a TIFF's pages would be false in any other file. */
static bool tells_of_pages(struct exif_entry entry)
{
    return entry.tag == EXIF_TAG_IMAGE_DESCRIPTION && entry.value && memchr(entry.value, 0, entry.size) &&
           description_is_structural((const char *)entry.value);
}

static bool copy_directories(const struct exif_directory *first, ExifData *data)
{
    struct exif_directory photo = sub_directory(first, EXIF_SUB_DIRECTORY),
                          gps = sub_directory(first, EXIF_GPS_DIRECTORY);
    bool copied = true;
    for (const uint16_t *tag = exif_text_tags; *tag; tag++)
        if (!tells_of_pages(find_entry(first, *tag)))
            copied &= copy_entry(find_entry(first, *tag), data->ifd[EXIF_IFD_0]);
    for (size_t i = 0; i < photo.count; i++)
        copied &= copy_entry(entry_at(&photo, i), data->ifd[EXIF_IFD_EXIF]);
    for (size_t i = 0; i < gps.count; i++)
        copied &= copy_entry(entry_at(&gps, i), data->ifd[EXIF_IFD_GPS]);
    return copied;
}

static struct exif_entry maker_note_of(const struct exif_directory *first)
{
    struct exif_directory photo = sub_directory(first, EXIF_SUB_DIRECTORY);
    return find_entry(&photo, EXIF_TAG_MAKER_NOTE);
}

/* Tells whether `inner` is a directory of the note whose offsets count from the TIFF header. All of its
 * values then lie within the note. */
static bool has_absolute_offsets(const struct exif_directory *inner, struct exif_entry note)
{
    for (size_t i = 0; i < inner->count; i++) {
        struct exif_entry entry = entry_at(inner, i);
        bool inside =
            entry.value && entry.value >= note.value && entry.value + entry.size <= note.value + note.size;
        if (!inside && (entry.size || !exif_format_get_size(entry.format)))
            return false;
    }
    return inner->count && inner->block + inner->first + inner->count * ENTRY_SIZE <= note.value + note.size;
}

/* A maker's note is a directory after a short signature. Absolute offsets in it must move with it. */
static void move_maker_note(const struct exif_directory *old_first, const struct exif_directory *new_first)
{
    struct exif_entry old = maker_note_of(old_first), new = maker_note_of(new_first);
    if (!old.value || !new.value || old.size != new.size)
        return;
    size_t from = (size_t)(old.value - old_first->block), to = (size_t)(new.value - new_first->block);
    for (size_t signature = 0; signature <= LONGEST_SIGNATURE; signature += 2) {
        struct exif_directory inner = directory_at(*old_first, from + signature);
        if (!has_absolute_offsets(&inner, old))
            continue;
        for (size_t i = 0; i < inner.count; i++) {
            size_t at = inner.first + i * ENTRY_SIZE + 8;
            if (entry_at(&inner, i).size > 4)
                bytes_put(new.value + (at - from), 4, inner.big_endian, number_at(&inner, at, 4) - from + to);
        }
        return;
    }
}

struct list exif_after_offset(const void *data, size_t size)
{
    size_t start = size >= 4 ? 4 + (size_t)bytes_get(data, 4, true) : SIZE_MAX;
    return start < size ? (struct list){(uint8_t *)data + start, size - start, 0} : (struct list){0};
}

bool exif_from_tiff(const struct list *file, struct metadata *metadata)
{
    struct list *exif = &metadata->blocks[BLOCK_EXIF];
    struct exif_directory first = first_directory(file);
    ExifData *data = exif_data_new();
    if (!data)
        return false;
    exif_data_set_option(data, EXIF_DATA_OPTION_DONT_CHANGE_MAKER_NOTE);
    exif_data_set_byte_order(data, first.big_endian ? EXIF_BYTE_ORDER_MOTOROLA : EXIF_BYTE_ORDER_INTEL);
    bool done = copy_directories(&first, data);
    if (done &&
        (data->ifd[EXIF_IFD_0]->count || data->ifd[EXIF_IFD_EXIF]->count || data->ifd[EXIF_IFD_GPS]->count)) {
        unsigned char *bytes = NULL;
        unsigned size = 0;
        exif_data_save_data(data, &bytes, &size);
        done = size > PREFIX_SIZE && list_append(exif, bytes + PREFIX_SIZE, size - PREFIX_SIZE, 1);
        alloc_free(bytes);
    }
    exif_data_unref(data);
    struct exif_directory gathered = first_directory(exif);
    move_maker_note(&first, &gathered);
    if (maker_note_of(&first).size > LARGEST_COPIED)
        metadata_name_unhandled(metadata, "maker's note");
    return done;
}
