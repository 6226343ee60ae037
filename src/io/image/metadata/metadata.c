#include "io/image/metadata/metadata.h"

#include "base/util.h"

#include <stdio.h>
#include <string.h>

enum { ICC_SPACE_AT = 16 };

struct turn turn_of(int orientation)
{
    static const struct turn turns[] = {[2] = {.mirror_x = true},
                                        [3] = {.mirror_x = true, .mirror_y = true},
                                        [4] = {.mirror_y = true},
                                        [5] = {.transposed = true},
                                        [6] = {.transposed = true, .mirror_x = true},
                                        [7] = {.transposed = true, .mirror_x = true, .mirror_y = true},
                                        [8] = {.transposed = true, .mirror_y = true}};
    return turns[(size_t)orientation < COUNT(turns) ? orientation : 1];
}

const char *block_name(enum block kind)
{
    static const char *const names[BLOCK_COUNT] = {
        "colour profile", "EXIF",       "XMP",        "IPTC and Photoshop data",
        "gAMA chunk",     "cHRM chunk", "sRGB chunk", "cICP colour space"};
    return names[kind];
}

struct extra *metadata_find(const struct metadata *metadata, enum home home, uint32_t id)
{
    struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++)
        if (extra->home == home && extra->id == id)
            break;
    return extra;
}

bool description_is_structural(const char *text)
{
    return strncmp(text, "ImageJ=", 7) == 0 || strstr(text, "<OME") ||
           (*text == '{' && strstr(text, "\"shape\""));
}

bool metadata_add(struct metadata *metadata, struct extra extra, const void *data, size_t size)
{
    extra.bytes = (struct list){alloc_zeroed(size + 1, 1), size, size + 1};
    if (extra.bytes.items && size)
        memcpy(extra.bytes.items, data, size);
    if (extra.bytes.items && list_append(&metadata->extras, &extra, 1, sizeof extra))
        return true;
    list_free(&extra.bytes);
    return false;
}

void metadata_remove(struct metadata *metadata, struct extra *extra)
{
    if (!extra)
        return;
    list_free(&extra->bytes);
    struct extra *last = metadata_extra(metadata, metadata->extras.count - 1);
    memmove(extra, extra + 1, (size_t)(last - extra) * sizeof *extra);
    metadata->extras.count--;
}

void metadata_name_unhandled(struct metadata *metadata, const char *name)
{
    size_t length = strlen(metadata->unhandled);
    if (!strstr(metadata->unhandled, name))
        snprintf(metadata->unhandled + length, sizeof metadata->unhandled - length, "%s%s",
                 length ? ", " : "", name);
}

bool metadata_profile_fits(const struct metadata *metadata, int channels)
{
    const struct list *icc = &metadata->blocks[BLOCK_ICC];
    return !icc->count || (icc->count >= ICC_HEADER_SIZE && memcmp((char *)icc->items + ICC_SPACE_AT,
                                                                   channels == 3 ? "RGB " : "GRAY", 4) == 0);
}

void metadata_free(struct metadata *metadata)
{
    for (int kind = 0; kind < BLOCK_COUNT; kind++)
        list_free(&metadata->blocks[kind]);
    for (size_t i = 0; i < metadata->extras.count; i++)
        list_free(&metadata_extra(metadata, i)->bytes);
    list_free(&metadata->extras);
    *metadata = (struct metadata){0};
}
