#include "io/image/metadata.h"

#include "base/util.h"
#include "io/bytes.h"
#include "io/image/exif.h"

#include <stdio.h>
#include <string.h>

enum { ICC_SPACE_AT = 16, ICC_HEADER_SIZE = 128 };

const char *block_name(enum block kind)
{
    static const char *const names[BLOCK_COUNT] = {"colour profile", "EXIF",       "XMP",       "gAMA chunk",
                                                   "cHRM chunk",     "sRGB chunk", "cICP chunk"};
    return names[kind];
}

static char *find(char *from, const char *end, const char *text)
{
    return from < end ? memmem(from, (size_t)(end - from), text, strlen(text)) : NULL;
}

/* XMP is edited in place, so that all else stays byte for byte. White space is free between its elements. */
static void blank_element(const struct list *xmp, const char *name)
{
    char opening[48], closing[48], *end = (char *)xmp->items + xmp->count;
    snprintf(opening, sizeof opening, "<%s>", name);
    snprintf(closing, sizeof closing, "</%s>", name);
    char *first = find(xmp->items, end, opening), *last = first ? find(first, end, closing) : NULL;
    if (last)
        memset(first, ' ', (size_t)(last - first) + strlen(closing));
}

static void blank_attribute(const struct list *xmp, const char *name_and_quote)
{
    char *end = (char *)xmp->items + xmp->count, *first = find(xmp->items, end, name_and_quote);
    char *last = first ? find(first + strlen(name_and_quote), end, "\"") : NULL;
    if (last)
        memset(first, ' ', (size_t)(last - first) + 1);
}

static void refresh_xmp(const struct list *xmp, bool turned)
{
    static const char *const orientations[] = {"tiff:Orientation=\"", "tiff:Orientation='",
                                               "<tiff:Orientation>"};
    static const char *const elements[] = {"xmp:Thumbnails", "xap:Thumbnails", "Container:Directory"};
    static const char *const attributes[] = {"hdrgm:Version=\"", "xmpNote:HasExtendedXMP=\"",
                                             "GCamera:MotionPhoto=\"", "GCamera:MicroVideo=\""};
    char *end = (char *)xmp->items + xmp->count;
    for (size_t i = 0; turned && i < COUNT(orientations); i++) {
        char *found = find(xmp->items, end - 1, orientations[i]);
        char *digit = found ? found + strlen(orientations[i]) : NULL;
        if (digit && *digit >= '2' && *digit <= '8')
            *digit = '1';
    }
    for (size_t i = 0; i < COUNT(elements); i++)
        blank_element(xmp, elements[i]);
    for (size_t i = 0; i < COUNT(attributes); i++)
        blank_attribute(xmp, attributes[i]);
}

void metadata_refresh(struct metadata *metadata)
{
    struct list *exif = &metadata->blocks[BLOCK_EXIF], *xmp = &metadata->blocks[BLOCK_XMP];
    int orientation = exif_refresh(exif);
    if (!metadata->orientation)
        metadata->orientation = orientation;
    bool swapped = orientation > 4; /* in the EXIF, but not yet in the picture */
    if (!metadata->resolution.per_inch && exif_dots_per_inch(exif, false) > 0)
        metadata->resolution =
            (struct resolution){exif_dots_per_inch(exif, swapped), exif_dots_per_inch(exif, !swapped), true};
    if (xmp->count)
        refresh_xmp(xmp, metadata->orientation > 1);
    struct list *icc = &metadata->blocks[BLOCK_ICC]; /* some files pad it, which libpng refuses */
    if (icc->count >= 4 && bytes_get(icc->items, 4, true) >= ICC_HEADER_SIZE)
        icc->count = MIN(icc->count, (size_t)bytes_get(icc->items, 4, true));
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
    *metadata = (struct metadata){0};
}
