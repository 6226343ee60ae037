/* OME's description: the type and size of the samples, and the files that hold the planes. */
#include "io/image/descriptions/descriptions.h"
#include "io/xml.h"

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

static bool edit_pixels(xml_node *pixels, const struct change *change)
{
    struct stored_form from = change->from, to = change->to;
    bool changes_type = from.number.kind != to.number.kind || from.number.size != to.number.size;
    if (changes_type || change_rescales(change) || change->is_other_quantity) {
        xml_set_attribute(pixels, "SignificantBits", NULL);
        if (!set_type(pixels, to.number))
            return false;
    }
    bool is_of_this_page =
        number_of(pixels, "SizeX") == (double)from.width && number_of(pixels, "SizeY") == (double)from.height;
    bool changes_shape = from.is_turned || from.width != to.width || from.height != to.height;
    if (is_of_this_page && changes_shape && !set_sides(pixels, from, to))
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
