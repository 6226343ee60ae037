#include "io/image/metadata/photoshop.h"

#include "base/util.h"
#include "io/bytes.h"

#include <string.h>

enum { IPTC = 0x404, OLD_THUMBNAIL = 0x409, THUMBNAIL = 0x40c, PROFILE = 0x40f, EXIF = 0x422, XMP = 0x424 };

/* A resource has a signature, a number, a name, a size and its data. The name and the data are padded to even
 * sizes. */
enum { NUMBER_AT = 4, NAME_AT = 6, NAMELESS_HEADER = 12 };

struct resource {
    unsigned number;
    size_t data, size, end;
};

static size_t even(size_t size)
{
    return size + size % 2;
}

static bool resource_at(const struct list *resources, size_t start, struct resource *resource)
{
    const uint8_t *bytes = resources->items;
    if (resources->count - start < NAMELESS_HEADER)
        return false;
    resource->number = (unsigned)bytes_get(bytes + start + NUMBER_AT, 2, true);
    resource->data = start + NAME_AT + even(1U + bytes[start + NAME_AT]) + 4;
    if (resource->data > resources->count)
        return false;
    resource->size = (size_t)bytes_get(bytes + resource->data - 4, 4, true);
    resource->end = MIN(resource->data + even(resource->size), resources->count);
    return resource->size <= resources->count - resource->data;
}

static bool is_stale(unsigned number)
{
    return number == OLD_THUMBNAIL || number == THUMBNAIL || number == PROFILE || number == EXIF ||
           number == XMP;
}

void photoshop_refresh(struct list *resources)
{
    uint8_t *bytes = resources->items;
    struct resource resource;
    size_t start = 0, kept = 0;
    for (; resource_at(resources, start, &resource); start = resource.end)
        if (!is_stale(resource.number)) {
            memmove(bytes + kept, bytes + start, resource.end - start);
            kept += resource.end - start;
        }
    if (start < resources->count) /* Resources that cannot be parsed stay. */
        memmove(bytes + kept, bytes + start, resources->count - start);
    resources->count -= start - kept;
}

struct list photoshop_iptc(const struct list *resources)
{
    struct resource resource;
    for (size_t start = 0; resource_at(resources, start, &resource); start = resource.end)
        if (resource.number == IPTC)
            return (struct list){(uint8_t *)resources->items + resource.data, resource.size, 0};
    return (struct list){0};
}

bool photoshop_add_iptc(struct list *resources, const void *record, size_t size)
{
    if (!size || photoshop_iptc(resources).count)
        return true;
    uint8_t header[NAMELESS_HEADER] = "8BIM";
    bytes_put(header + NUMBER_AT, 2, true, IPTC);
    bytes_put(header + NAMELESS_HEADER - 4, 4, true, size);
    return (resources->count % 2 == 0 || list_append(resources, "", 1, 1)) &&
           list_append(resources, header, sizeof header, 1) && list_append(resources, record, size, 1) &&
           (size % 2 == 0 || list_append(resources, "", 1, 1));
}
