#include "io/image/jpeg/trailer.h"

#include "base/util.h"
#include "io/bytes.h"
#include "io/image/metadata/exif.h"

#include <string.h>

/* The Multi-Picture Format lists each picture by its kind, its size and its offset from the list's own
 * header. */
enum { PICTURE_LIST_TAG = 0xb002, ENTRY_SIZE = 16, KIND_PREVIEW = 1 };

/* A trailer of fewer bytes is taken for a writer's leftovers. */
enum { LEAST_TRAILER = 16 };

static bool has_text(const uint8_t *bytes, size_t size, const char *text)
{
    return bytes_find(bytes, size, text, strlen(text));
}

/* Returns the bytes from the list's header to the end of the picture, or none if there is no list. */
static struct list find_picture_list(const struct list *file, size_t end)
{
    uint8_t *bytes = file->items;
    for (uint8_t *mark = bytes + 4;
         mark < bytes + end && (mark = (uint8_t *)bytes_find(mark, (size_t)(bytes + end - mark), "MPF", 4));
         mark++)
        if (mark[-4] == 0xff && mark[-3] == 0xe2)
            return (struct list){mark + 4, (size_t)(bytes + end - mark) - 4, 0};
    return (struct list){0};
}

bool trailer_is_listed(const struct list *file, size_t end)
{
    return find_picture_list(file, end).items;
}

/* Returns the offset after the previews that follow the picture. `has_others` is set if other pictures are
 * listed. */
static size_t pass_previews(const struct list *file, size_t end, bool *has_others)
{
    struct list header = find_picture_list(file, end), entries = exif_bytes(&header, PICTURE_LIST_TAG);
    const uint8_t *bytes = file->items;
    for (size_t at = ENTRY_SIZE; header.items && at + ENTRY_SIZE <= entries.count; at += ENTRY_SIZE) {
        const uint8_t *entry = (uint8_t *)entries.items + at;
        bool big_endian = *(char *)header.items == 'M';
        size_t size = bytes_get(entry + 4, 4, big_endian);
        size_t start = (size_t)((uint8_t *)header.items - bytes) + bytes_get(entry + 8, 4, big_endian);
        if ((bytes_get(entry, 4, big_endian) >> 16 & 0xff) != KIND_PREVIEW)
            *has_others = true;
        else if (start >= end && start <= file->count && !has_text(bytes + end, start - end, "\xff\xd8\xff"))
            end = MIN(start + size, file->count);
    }
    return end;
}

ths_status trailer_read(const struct list *file, size_t end, struct picture *picture,
                        const struct reading *reading)
{
    bool lists_others = false;
    end = pass_previews(file, end, &lists_others);
    const uint8_t *rest = (uint8_t *)file->items + end;
    size_t size = file->count - end;
    if (size < LEAST_TRAILER || bytes_are_padding(rest, size))
        return THS_OK;

    bool has_video = has_text(rest, size, "ftyp"),
         has_picture = lists_others || (!has_video && has_text(rest, size, "\xff\xd8\xff"));
    bool is_gain_map = has_text(rest, size, "hdrgm") || has_text(rest, size, "HDRGainMap") ||
                       has_text(rest, size, "iso:ts:21496");
    bool is_samsungs = memcmp(rest + size - 4, "SEFT", 4) == 0; /* Its offsets count from its end. */
    if (has_video)
        warnings_add_loss(reading->warnings, "its motion photo's video is dropped");
    if (has_picture)
        warnings_add_loss(reading->warnings,
                          is_gain_map
                              ? "its gain map is dropped"
                              : "its further pictures, such as a gain map or a second view, are dropped");
    if (has_video || has_picture)
        return THS_OK;
    if (is_samsungs)
        return picture_keep_extra(picture, (struct extra){HOME_JPEG, "Samsung's trailer", .id = TRAILER_ID},
                                  rest, size, reading);
    warnings_add_loss(reading->warnings, "the data after its picture is dropped");
    return THS_OK;
}
