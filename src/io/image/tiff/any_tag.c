#include "io/image/tiff/any_tag.h"

#include "base/util.h"

#include <string.h>

static bool get_counted(TIFF *tiff, const TIFFField *field, struct any_tag *value)
{
    uint16_t short_count = 0;
    uint32_t long_count = 0;
    bool found = libtiff.TIFFFieldReadCount(field) == TIFF_VARIABLE2
                     ? libtiff.TIFFGetField(tiff, value->extra.id, &long_count, &value->data)
                     : libtiff.TIFFGetField(tiff, value->extra.id, &short_count, &value->data);
    value->extra.count = short_count + long_count;
    return found;
}

static bool get_values(TIFF *tiff, const TIFFField *field, struct any_tag *value)
{
    int count = libtiff.TIFFFieldReadCount(field);
    if (libtiff.TIFFFieldPassCount(field))
        return get_counted(tiff, field, value);
    if (value->extra.type == TIFF_ASCII) {
        bool found = libtiff.TIFFGetField(tiff, value->extra.id, &value->data) && value->data;
        value->extra.count = found ? strlen(value->data) + 1 : 0;
        return found;
    }
    value->extra.count = (size_t)MAX(count, 0);
    if (count != 1)
        return count > 1 && libtiff.TIFFGetField(tiff, value->extra.id, &value->data);
    value->data = &value->number;
    return libtiff.TIFFGetField(tiff, value->extra.id, &value->number);
}

bool any_tag_get(TIFF *tiff, uint32_t tag, struct any_tag *value)
{
    const TIFFField *field = libtiff.TIFFFindField(tiff, tag, TIFF_ANY);
    *value = (struct any_tag){.extra = {.home = HOME_TIFF, .id = tag}};
    snprintf(value->extra.name, sizeof value->extra.name, "%s",
             field ? libtiff.TIFFFieldName(field) : "a tag");
    if (!field)
        return false;
    value->extra.type = (int)libtiff.TIFFFieldDataType(field);
    if (!get_values(tiff, field, value) || !value->data)
        return false;
    value->size = value->extra.count * (size_t)libtiff.TIFFFieldSetGetSize(field);
    return value->size > 0;
}

static bool set_number(TIFF *tiff, const struct extra *extra)
{
    struct number_format format = {NUMBER_FLOAT, extra->bytes.count, HOST_IS_BIG_ENDIAN};
    if (extra->type == TIFF_RATIONAL || extra->type == TIFF_SRATIONAL || extra->type == TIFF_FLOAT ||
        extra->type == TIFF_DOUBLE)
        return libtiff.TIFFSetField(tiff, extra->id, bytes_number(extra->bytes.items, format));
    uint64_t number = bytes_get(extra->bytes.items, format.size, format.big_endian);
    return format.size == 8 ? libtiff.TIFFSetField(tiff, extra->id, number)
                            : libtiff.TIFFSetField(tiff, extra->id, (uint32_t)number);
}

/* libtiff forgets the tags that it was taught with each page. */
static const TIFFField *field_for(TIFF *tiff, const struct extra *extra)
{
    TIFFFieldInfo counted = {extra->id,    TIFF_VARIABLE2, TIFF_VARIABLE2, (TIFFDataType)extra->type,
                             FIELD_CUSTOM, true,           true,           "carried"};
    if (!libtiff.TIFFFindField(tiff, extra->id, TIFF_ANY))
        libtiff.TIFFMergeFieldInfo(tiff, &counted, 1);
    return libtiff.TIFFFindField(tiff, extra->id, (TIFFDataType)extra->type);
}

bool any_tag_set(TIFF *tiff, const struct extra *extra)
{
    const TIFFField *field = field_for(tiff, extra);
    if (!field)
        return false;
    if (libtiff.TIFFFieldPassCount(field))
        return libtiff.TIFFSetField(tiff, extra->id, (uint32_t)extra->count, extra->bytes.items);
    if (extra->type != TIFF_ASCII && extra->count != (size_t)libtiff.TIFFFieldReadCount(field))
        return false;
    if (extra->type == TIFF_ASCII || extra->count > 1)
        return libtiff.TIFFSetField(tiff, extra->id, extra->bytes.items);
    return set_number(tiff, extra);
}
