#include "io/image/metadata/xmp.h"

#include "base/util.h"
#include "io/bytes.h"

#include <stdio.h>
#include <string.h>

/* A segment of extended XMP has its signature, a 32-byte digest, the whole's size and its own offset. */
enum { OFFSET_AT = sizeof MORE_XMP_SIGNATURE + 36, PIECE_AT = OFFSET_AT + 4, VALUE_SIZE = 128 };

static char *find(char *from, const char *end, const char *text)
{
    return from < end ? memmem(from, (size_t)(end - from), text, strlen(text)) : NULL;
}

/* White space is free between elements and between attributes. */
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

/* What a turn changes. Regions are given as shares of the picture's size. */
static const struct property {
    const char *name, *transposed;
    enum { SIZE, ACROSS, DOWN, RECTANGLE, ORIENTATION } kind;
} properties[] = {{"tiff:Orientation", "tiff:Orientation", ORIENTATION},
                  {"tiff:ImageWidth", "tiff:ImageLength", SIZE},
                  {"tiff:ImageLength", "tiff:ImageWidth", SIZE},
                  {"exif:PixelXDimension", "exif:PixelYDimension", SIZE},
                  {"exif:PixelYDimension", "exif:PixelXDimension", SIZE},
                  {"stDim:w", "stDim:h", SIZE},
                  {"stDim:h", "stDim:w", SIZE},
                  {"stArea:w", "stArea:h", SIZE},
                  {"stArea:h", "stArea:w", SIZE},
                  {"stArea:x", "stArea:y", ACROSS},
                  {"stArea:y", "stArea:x", DOWN},
                  {"MPReg:Rectangle", "MPReg:Rectangle", RECTANGLE}};

/* `at` is not the packet's first byte. */
static const struct property *property_at(const char *at, const char *end)
{
    if (!strchr("</ \t\r\n", at[-1]))
        return NULL;
    for (const struct property *property = properties; property < properties + COUNT(properties);
         property++) {
        size_t length = strlen(property->name);
        if ((size_t)(end - at) > length + 1 && memcmp(at, property->name, length) == 0 &&
            (at[length] == '=' || at[length] == '>'))
            return property;
    }
    return NULL;
}

static void turn_rectangle(char value[VALUE_SIZE], struct turn turn)
{
    double numbers[4]; /* left, top, width, height */
    char *next = value;
    for (int i = 0; i < 4; i++) {
        char *start = next + strspn(next, ", ");
        numbers[i] = strtod(start, &next);
        if (next == start)
            return;
    }
    double left = numbers[turn.transposed], top = numbers[!turn.transposed];
    double width = numbers[2 + turn.transposed], height = numbers[2 + !turn.transposed];
    snprintf(value, VALUE_SIZE, "%g, %g, %g, %g", turn.mirror_x ? 1 - left - width : left,
             turn.mirror_y ? 1 - top - height : top, width, height);
}

static void turn_value(const struct property *property, char value[VALUE_SIZE], struct turn turn)
{
    bool is_centre = property->kind == ACROSS || property->kind == DOWN;
    bool ends_across = (property->kind == ACROSS) != turn.transposed;
    if (is_centre && (ends_across ? turn.mirror_x : turn.mirror_y))
        snprintf(value, VALUE_SIZE, "%g", 1 - strtod(value, NULL));
    if (property->kind == RECTANGLE)
        turn_rectangle(value, turn);
    if (property->kind == ORIENTATION)
        snprintf(value, VALUE_SIZE, "1");
}

/* Appends the property at `*at`, turned, and moves past it. A closing tag has only its name. */
static bool append_turned(struct list *turned, const struct property *property, const char **at,
                          const char *end, struct turn turn)
{
    const char *name = turn.transposed ? property->transposed : property->name;
    bool closes = (*at)[-1] == '/';
    *at += strlen(property->name);
    size_t opening = **at == '=' ? 2 : 1;
    const char *start = *at + opening;
    const char *stop = memchr(start, **at == '=' ? start[-1] : '<', (size_t)(end - start));
    if (!list_append(turned, name, strlen(name), 1))
        return false;
    if (closes || !stop || stop - start >= VALUE_SIZE)
        return true;
    char value[VALUE_SIZE] = "";
    memcpy(value, start, (size_t)(stop - start));
    turn_value(property, value, turn);
    *at = stop;
    return list_append(turned, start - opening, opening, 1) && list_append(turned, value, strlen(value), 1);
}

static bool turn_packet(struct list *xmp, struct turn turn)
{
    struct list turned = {0};
    const char *at = xmp->items, *end = at + xmp->count;
    bool done = list_append(&turned, at++, 1, 1);
    while (done && at < end) {
        const struct property *property = property_at(at, end);
        done = property ? append_turned(&turned, property, &at, end, turn) : list_append(&turned, at++, 1, 1);
    }
    list_free(xmp);
    *xmp = turned;
    return done;
}

bool xmp_refresh(struct list *xmp, int orientation)
{
    static const char *const elements[] = {"xmp:Thumbnails", "xap:Thumbnails", "Container:Directory"};
    static const char *const attributes[] = {"hdrgm:Version=\"", "GCamera:MotionPhoto=\"",
                                             "GCamera:MicroVideo=\""};
    if (!xmp->count)
        return true;
    for (size_t i = 0; i < COUNT(elements); i++)
        blank_element(xmp, elements[i]);
    for (size_t i = 0; i < COUNT(attributes); i++)
        blank_attribute(xmp, attributes[i]);
    return orientation <= 1 || turn_packet(xmp, turn_of(orientation));
}

void xmp_unsay_size(const struct list *xmp)
{
    static const char *const names[] = {"tiff:ImageWidth", "tiff:ImageLength", "exif:PixelXDimension",
                                        "exif:PixelYDimension"};
    for (size_t i = 0; xmp->count && i < COUNT(names); i++) {
        char attribute[48];
        snprintf(attribute, sizeof attribute, "%s=\"", names[i]);
        blank_attribute(xmp, attribute);
        blank_element(xmp, names[i]);
    }
}

bool xmp_is_extension(const struct extra *extra)
{
    return extra->home == HOME_JPEG && extra->bytes.count > PIECE_AT &&
           memcmp(extra->bytes.items, MORE_XMP_SIGNATURE, sizeof MORE_XMP_SIGNATURE) == 0;
}

/* Writers put the pieces in order. One that is out of place ends the packet early. */
static bool gather_extension(const struct metadata *metadata, struct list *more)
{
    const struct extra *extra;
    for (size_t i = 0; (extra = metadata_extra(metadata, i)); i++) {
        const uint8_t *bytes = extra->bytes.items;
        bool follows = xmp_is_extension(extra) && bytes_get(bytes + OFFSET_AT, 4, true) == more->count;
        if (follows && !list_append(more, bytes + PIECE_AT, extra->bytes.count - PIECE_AT, 1))
            return false;
    }
    return true;
}

/* Puts the descriptions of `more` after those of `xmp`. */
static bool join_packets(const struct list *xmp, const struct list *more, struct list *joined)
{
    char *start = xmp->items, *end = start + xmp->count, *more_end = (char *)more->items + more->count;
    char *place = find(start, end, "</rdf:RDF>"), *first = find(more->items, more_end, "<rdf:Description");
    char *last = first ? find(first, more_end, "</rdf:RDF>") : NULL;
    if (!place || !last)
        return true;
    if (!list_append(joined, start, (size_t)(place - start), 1) ||
        !list_append(joined, first, (size_t)(last - first), 1) ||
        !list_append(joined, place, (size_t)(end - place), 1))
        return false;
    blank_attribute(joined, "xmpNote:HasExtendedXMP=\"");
    blank_element(joined, "xmpNote:HasExtendedXMP");
    return true;
}

bool xmp_join(const struct metadata *metadata, struct list *joined)
{
    const struct list *xmp = &metadata->blocks[BLOCK_XMP];
    struct list more = {0};
    bool done =
        gather_extension(metadata, &more) && (!more.count || !xmp->count || join_packets(xmp, &more, joined));
    list_free(&more);
    return done;
}
