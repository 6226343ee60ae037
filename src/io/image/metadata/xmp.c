#include "io/image/metadata/xmp.h"

#include "base/util.h"
#include "io/bytes.h"
#include "io/xml.h"

#include <stdio.h>
#include <string.h>

/* A segment of extended XMP has its signature, a 32-byte digest, the whole's size and its own offset. */
enum { OFFSET_AT = sizeof MORE_XMP_SIGNATURE + 36, PIECE_AT = OFFSET_AT + 4, VALUE_SIZE = 128 };

#define BASIC "http://ns.adobe.com/xap/1.0/"
#define TIFF "http://ns.adobe.com/tiff/1.0/"
#define EXIF "http://ns.adobe.com/exif/1.0/"
#define CAMERA "http://ns.google.com/photos/1.0/camera/"
#define DIMENSIONS BASIC "sType/Dimensions#"
#define AREA "http://ns.adobe.com/xmp/sType/Area#"

/* A property is an element or an attribute. Its prefix is the writer's choice, so only its namespace counts.
 * Regions are given as shares of the picture's size. */
static const struct property {
    const char *space, *name; /* A null name stands for all in the namespace. */
    enum { OLD_PICTURE, PIXELS, SIZE, ACROSS, DOWN, RECTANGLE, ORIENTATION } kind;
    const char *transposed; /* The property takes this name, if any, when the picture is transposed. */
} properties[] = {{BASIC, "Thumbnails", OLD_PICTURE, NULL},
                  {"http://ns.google.com/photos/1.0/container/", "Directory", OLD_PICTURE, NULL},
                  {"http://ns.adobe.com/hdr-gain-map/1.0/", NULL, OLD_PICTURE, NULL},
                  {CAMERA, "MotionPhoto", OLD_PICTURE, NULL},
                  {CAMERA, "MicroVideo", OLD_PICTURE, NULL},
                  {TIFF, "Orientation", ORIENTATION, NULL},
                  {TIFF, "ImageWidth", PIXELS, "ImageLength"},
                  {TIFF, "ImageLength", PIXELS, "ImageWidth"},
                  {EXIF, "PixelXDimension", PIXELS, "PixelYDimension"},
                  {EXIF, "PixelYDimension", PIXELS, "PixelXDimension"},
                  {DIMENSIONS, "w", SIZE, "h"},
                  {DIMENSIONS, "h", SIZE, "w"},
                  {AREA, "w", SIZE, "h"},
                  {AREA, "h", SIZE, "w"},
                  {AREA, "x", ACROSS, "y"},
                  {AREA, "y", DOWN, "x"},
                  {"http://ns.microsoft.com/photo/1.2/t/Region#", "Rectangle", RECTANGLE, NULL}};

/* Returns null for a property that no change to the picture affects. */
static const struct property *property_of(const xml_node *node)
{
    for (size_t i = 0; i < COUNT(properties); i++)
        if (xml_is(node, properties[i].space, properties[i].name))
            return &properties[i];
    return NULL;
}

static void turn_rectangle(char value[VALUE_SIZE], struct turn turn)
{
    double numbers[4]; /* The order is left, top, width, height. */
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

struct refresh {
    int orientation;
    bool is_resized;
};

static bool refresh_property(xml_node *node, void *context)
{
    const struct refresh *refresh = context;
    const struct property *property = property_of(node);
    if (property && (property->kind == OLD_PICTURE || (property->kind == PIXELS && refresh->is_resized))) {
        xml_remove(node);
        return true;
    }
    if (!property || refresh->orientation <= 1)
        return true;
    struct turn turn = turn_of(refresh->orientation);
    char value[VALUE_SIZE];
    snprintf(value, sizeof value, "%s", xml_text(node));
    turn_value(property, value, turn);
    bool keeps_value =
        property->kind == PIXELS || property->kind == SIZE || strcmp(value, xml_text(node)) == 0;
    bool keeps_name = !turn.transposed || !property->transposed;
    return (keeps_value || xml_set_text(node, value)) &&
           (keeps_name || xml_rename(node, property->transposed));
}

static bool refresh_all(xml_node *root, void *refresh)
{
    return xml_visit(root, refresh_property, refresh);
}

/* A packet that is no XML is carried as it is. */
static ths_status refresh_packet(struct list *xmp, struct refresh refresh, struct warnings *warnings,
                                 ths_error *error)
{
    ths_status status = xmp->count ? xml_edit(xmp, refresh_all, &refresh, error) : THS_OK;
    if (status == THS_ERROR_DATA)
        warnings_add(warnings, "its XMP cannot be understood, and may no longer be true");
    return status == THS_ERROR_DATA ? THS_OK : status;
}

ths_status xmp_refresh(struct list *xmp, int orientation, struct warnings *warnings, ths_error *error)
{
    return refresh_packet(xmp, (struct refresh){.orientation = orientation}, warnings, error);
}

ths_status xmp_remove_size(struct list *xmp, struct warnings *warnings, ths_error *error)
{
    return refresh_packet(xmp, (struct refresh){.is_resized = true}, warnings, error);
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

struct xmp_joining {
    struct list *packet;
    xml_node *more; /* This is the list of the extension's descriptions. */
    bool is_joined;
};

static xml_node *descriptions_in(xml_node *root)
{
    return xml_is(root, "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "RDF") ? root : xml_find(root, "RDF");
}

static bool drop_link_to_extension(xml_node *node, void *context)
{
    (void)context;
    if (xml_is(node, "http://ns.adobe.com/xmp/note/", "HasExtendedXMP"))
        xml_remove(node);
    return true;
}

static bool take_descriptions(xml_node *root, void *context)
{
    struct xmp_joining *self = context;
    self->is_joined = descriptions_in(root) && self->more;
    return !self->is_joined || (xml_visit(root, drop_link_to_extension, NULL) &&
                                xml_copy_children(descriptions_in(root), self->more));
}

static bool give_descriptions(xml_node *root, void *context)
{
    struct xmp_joining *self = context;
    self->more = descriptions_in(root);
    return xml_edit(self->packet, take_descriptions, self, NULL) != THS_ERROR_MEMORY;
}

bool xmp_join(const struct metadata *metadata, struct list *joined)
{
    const struct list *xmp = &metadata->blocks[BLOCK_XMP];
    struct list more = {0};
    struct xmp_joining joining = {.packet = joined};
    bool has_room = gather_extension(metadata, &more);
    if (has_room && more.count && xmp->count)
        has_room = list_append(joined, xmp->items, xmp->count, 1) &&
                   xml_read(&more, give_descriptions, &joining, NULL) != THS_ERROR_MEMORY;
    if (!joining.is_joined)
        list_free(joined);
    list_free(&more);
    return has_room;
}
