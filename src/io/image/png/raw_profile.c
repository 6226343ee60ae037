#include "io/image/png/raw_profile.h"

#include "io/image/metadata/photoshop.h"
#include "io/path.h"

#include <ctype.h>
#include <string.h>

static bool decode_digits(const char *text, struct list *bytes)
{
    static const char digits[] = "0123456789abcdef";
    const char *size_line = strchr(text + strspn(text, "\n"), '\n');
    char *at = NULL;
    size_t size = size_line ? strtoul(size_line, &at, 10) : 0;
    if (!size || size > strlen(at) / 2)
        return true;
    if (!list_reserve(bytes, size, 1))
        return false;
    uint8_t *out = bytes->items;
    size_t halves = 0;
    for (; *at && halves < 2 * size; at++) {
        const char *digit = strchr(digits, tolower((unsigned char)*at));
        if (!digit)
            continue;
        out[halves / 2] = (uint8_t)((halves % 2 ? out[halves / 2] << 4 : 0) | (digit - digits));
        halves++;
    }
    bytes->count = halves == 2 * size ? size : 0;
    return true;
}

static bool starts_with(const struct list *bytes, const char *text)
{
    return bytes->count >= strlen(text) && memcmp(bytes->items, text, strlen(text)) == 0;
}

/* Returns BLOCK_COUNT for a profile of no known kind. */
static enum block kind_of(const char *name, const struct list *bytes)
{
    if (word_is_among(name, "exif") || (word_is_among(name, "app1") && starts_with(bytes, "Exif")))
        return BLOCK_EXIF;
    if (word_is_among(name, "xmp"))
        return BLOCK_XMP;
    if (word_is_among(name, "icc icm"))
        return BLOCK_ICC;
    return word_is_among(name, "iptc 8bim") ? BLOCK_PHOTOSHOP : BLOCK_COUNT;
}

static ths_status keep(enum block kind, const struct list *bytes, struct picture *picture,
                       const struct reading *reading)
{
    bool is_bare_iptc = kind == BLOCK_PHOTOSHOP && !starts_with(bytes, "8BIM");
    if (!is_bare_iptc)
        return picture_keep(picture, kind, bytes->items, bytes->count, reading);
    return photoshop_add_iptc(&picture->metadata.blocks[kind], bytes->items, bytes->count)
               ? THS_OK
               : FAIL_MEMORY(reading->error);
}

ths_status raw_profile_read(const char *key, const char *text, struct picture *picture,
                            const struct reading *reading, bool *taken)
{
    *taken = false;
    if (strncmp(key, RAW_PROFILE_KEY, strlen(RAW_PROFILE_KEY)) != 0)
        return THS_OK;
    struct list bytes = {0};
    if (!decode_digits(text, &bytes))
        return FAIL_MEMORY(reading->error);
    enum block kind = kind_of(key + strlen(RAW_PROFILE_KEY), &bytes);
    *taken = bytes.count && kind != BLOCK_COUNT;
    ths_status status = *taken ? keep(kind, &bytes, picture, reading) : THS_OK;
    list_free(&bytes);
    return status;
}
