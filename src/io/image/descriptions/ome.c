/* OME's description: the type and size of the samples, and the files that hold the planes. */
#include "io/image/descriptions/descriptions.h"
#include "io/xml.h"

#include <math.h>
#include <string.h>

static double number_of(const xml_node *node, const char *name)
{
    return strtod(xml_attribute(node, name), NULL);
}

static bool set_number(xml_node *node, const char *name, double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", number);
    return xml_set_attribute(node, name, text);
}

/* A plane that names no file is in this one. */
static void forget_own_name(xml_node *root, const struct change *change)
{
    const char *own = xml_attribute(root, "UUID");
    for (xml_node *planes = root; (planes = xml_find(planes, "TiffData"));) {
        xml_node *file = xml_child(planes, "UUID");
        if (!file)
            continue;
        bool has_old_name =
            change->old_name && strcmp(xml_attribute(file, "FileName"), change->old_name) == 0;
        if (has_old_name || strcmp(xml_text(file), own) == 0)
            xml_remove(file);
        else
            warnings_add(
                change->warnings,
                "its OME description names planes in other files; smooth their whole folder into another");
    }
    xml_set_attribute(root, "UUID", NULL);
}

static bool set_type(xml_node *pixels, struct number_format number)
{
    char name[32];
    snprintf(name, sizeof name, number.kind == NUMBER_SIGNED ? "int%zu" : "uint%zu", 8 * number.size);
    const char *of_floats = number.size == sizeof(double) ? "double" : "float";
    return xml_set_attribute(pixels, "Type", number.kind == NUMBER_FLOAT ? of_floats : name);
}

static bool set_sides(xml_node *pixels, struct stored_form from, struct stored_form to)
{
    double width = number_of(pixels, "PhysicalSizeX") * (double)from.width,
           height = number_of(pixels, "PhysicalSizeY") * (double)from.height;
    bool is_measured = width > 0 && height > 0;
    return set_number(pixels, "SizeX", (double)to.width) && set_number(pixels, "SizeY", (double)to.height) &&
           (!is_measured ||
            (set_number(pixels, "PhysicalSizeX", (from.is_turned ? height : width) / (double)to.width) &&
             set_number(pixels, "PhysicalSizeY", (from.is_turned ? width : height) / (double)to.height)));
}

static size_t count_in(const xml_node *node, const char *name)
{
    return size_from(fmax(number_of(node, name), 0));
}

/* An image of another size than the first page is not turned with it. */
static struct stored_form form_of(const xml_node *pixels, struct stored_form first)
{
    struct stored_form own = {.width = count_in(pixels, "SizeX"), .height = count_in(pixels, "SizeY")};
    own.is_turned = first.is_turned && own.width == first.width && own.height == first.height;
    return own;
}

static bool edit_pixels(xml_node *pixels, const struct change *change)
{
    struct stored_form from = change->from, to = change->to;
    bool changes_type =
        change->sets_type || from.number.kind != to.number.kind || from.number.size != to.number.size;
    if (changes_type || change_rescales(change) || change->is_other_quantity) {
        xml_set_attribute(pixels, "SignificantBits", NULL);
        if (!set_type(pixels, to.number))
            return false;
    }
    struct stored_form own = form_of(pixels, from), resized = own;
    if (own.width == from.width && own.height == from.height)
        resized = to;
    else
        fit_sides(&resized.width, &resized.height, change->shrunk);
    bool changes_shape = own.is_turned || own.width != resized.width || own.height != resized.height;
    if (changes_shape && !set_sides(pixels, own, resized))
        return false;
    return from.samples == to.samples ||
           set_number(pixels, "SizeC",
                      number_of(pixels, "SizeC") / (double)from.samples * (double)to.samples);
}

static bool edit(xml_node *root, void *context)
{
    const struct change *change = context;
    bool has_room = true;
    if (change->is_other_file)
        forget_own_name(root, change);
    for (xml_node *pixels = root; (pixels = xml_find(pixels, "Pixels"));)
        has_room &= edit_pixels(pixels, change);
    for (xml_node *channel = root;
         change->from.samples != change->to.samples && (channel = xml_find(channel, "Channel"));)
        has_room &= set_number(channel, "SamplesPerPixel", (double)change->to.samples);
    if (change->is_other_file && xml_child(root, "BinaryOnly"))
        warnings_add(change->warnings, "its OME description is in another file, which still names the input");
    return has_room;
}

ths_status ome_update(struct list *text, const struct change *change, ths_error *error)
{
    struct change copy = *change;
    return xml_edit(text, edit, &copy, error);
}

struct ome_reading {
    const struct picture *page;
    struct list *series;
    struct warnings *warnings;
};

static void read_sides(const xml_node *pixels, const struct ome_reading *self, struct page_series *series)
{
    const char *letters = self->page->storage.described.is_turned ? "YXZ" : "XYZ", *units[3];
    double sides[3];
    for (int axis = 0; axis < 3; axis++) {
        char name[32];
        snprintf(name, sizeof name, "PhysicalSize%c", letters[axis]);
        sides[axis] = number_of(pixels, name);
        snprintf(name, sizeof name, "PhysicalSize%cUnit", letters[axis]);
        units[axis] = *xml_attribute(pixels, name) ? xml_attribute(pixels, name) : "µm";
    }
    series_set_sides(series, sides, units, self->warnings);
}

/* Returns the number of pages. SizeC counts the samples of a page too. */
static size_t read_axes(xml_node *pixels, const struct ome_reading *self, struct page_series *series)
{
    const xml_node *channel = xml_child(pixels, "Channel");
    size_t samples = channel ? count_in(channel, "SamplesPerPixel") : 0;
    size_t counts[] = {count_in(pixels, "SizeC") / (samples ? samples : view_samples(&self->page->image)),
                       count_in(pixels, "SizeZ"), count_in(pixels, "SizeT")},
           pages = 1;
    const char *kinds = "CZT";
    for (const char *letter = xml_attribute(pixels, "DimensionOrder"); *letter; letter++) {
        const char *kind = strchr(kinds, *letter);
        if (kind && series_add_axis(series, (enum stack_axis)(kind - kinds), counts[kind - kinds]))
            pages = size_product(pages, MAX(counts[kind - kinds], 1));
    }
    return pages;
}

/* Returns the image's first page in this file, or SIZE_MAX if all are in other files. An image without
 * TiffData follows the last one, at `next`. */
static size_t first_page_of(xml_node *pixels, const char *own_id, size_t next)
{
    size_t first = xml_child(pixels, "TiffData") ? SIZE_MAX : next;
    for (xml_node *planes = xml_child(pixels, "TiffData"); planes; planes = xml_sibling(planes)) {
        const char *file = xml_text(xml_child(planes, "UUID"));
        size_t page = *xml_attribute(planes, "IFD") ? count_in(planes, "IFD") : next;
        if (!*file || !*own_id || strcmp(file, own_id) == 0)
            first = MIN(first, page);
    }
    return first;
}

static bool read_images(xml_node *root, void *context)
{
    const struct ome_reading *self = context;
    size_t next = 0;
    for (xml_node *pixels = root; (pixels = xml_find(pixels, "Pixels"));) {
        struct page_series series = {.first = first_page_of(pixels, xml_attribute(root, "UUID"), next)};
        if (series.first == SIZE_MAX)
            continue;
        read_sides(pixels, self, &series);
        next = series.first + read_axes(pixels, self, &series);
        if (!list_append(self->series, &series, 1, sizeof series))
            return false;
    }
    return true;
}

/* A description that is not XML gives no series, and no error. */
ths_status ome_read_series(const char *text, const struct picture *page, struct list *series,
                           struct warnings *warnings, ths_error *error)
{
    ths_status status = xml_read(&(struct list){(void *)text, strlen(text), 0}, read_images,
                                 &(struct ome_reading){page, series, warnings}, error);
    return status == THS_ERROR_DATA ? THS_OK : status;
}
