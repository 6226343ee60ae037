/* GDAL's metadata. In a TIFF's tag it is a list of items, of which a band's scale and offset are two. In an
 * .aux.xml each band has an element of its own. */
#include "base/util.h"
#include "io/image/descriptions/descriptions.h"
#include "io/xml.h"

#include <math.h>
#include <string.h>

struct gdal_update {
    const struct change *change;
    const char *no_data;
};

static double number_in(const xml_node *node, double otherwise)
{
    return *xml_text(node) ? strtod(xml_text(node), NULL) : otherwise;
}

/* `node` is null if memory ran out. */
static bool set_number(xml_node *node, double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.17g", number);
    return node && xml_set_text(node, text);
}

static bool recalibrate(xml_node *scale, xml_node *offset, const struct change *change)
{
    struct calibration new =
        change_calibration(change, (struct calibration){number_in(scale, 1), number_in(offset, 0)});
    return set_number(scale, new.scale) && set_number(offset, new.offset);
}

/* Returns the band's item with this role, and adds one if there is none. */
static xml_node *item_for(xml_node *root, const char *name, const char *role, size_t band)
{
    char sample[24];
    snprintf(sample, sizeof sample, "%zu", band);
    xml_node *item = root;
    while ((item = xml_find(item, "Item")))
        if (strcmp(xml_attribute(item, "role"), role) == 0 &&
            strcmp(xml_attribute(item, "sample"), sample) == 0)
            return item;
    item = xml_add(root, "Item");
    bool is_made = item && xml_set_attribute(item, "name", name) &&
                   xml_set_attribute(item, "sample", sample) && xml_set_attribute(item, "role", role);
    return is_made ? item : NULL;
}

static bool edit_tag(xml_node *root, void *context)
{
    const struct change *change = ((const struct gdal_update *)context)->change;
    xml_remove_all(root, "Item", "name", "STATISTICS_");
    if (change_rescales(change))
        xml_remove_all(root, "Item", "name", "NODATA_VALUES"); /* The mask marks the same pixels. */
    xml_remove_all(root, "Item", "domain", "IMAGE_STRUCTURE");
    for (size_t band = 0; change_rescales(change) && band < change->to.samples; band++)
        if (!recalibrate(item_for(root, "SCALE", "scale", band), item_for(root, "OFFSET", "offset", band),
                         change))
            return false;
    return true;
}

ths_status gdal_update_tag(struct list *text, const struct change *change, ths_error *error)
{
    return xml_edit(text, edit_tag, &(struct gdal_update){.change = change}, error);
}

static xml_node *child_for(xml_node *band, const char *name)
{
    return xml_child(band, name) ? xml_child(band, name) : xml_add(band, name);
}

static bool edit_band(xml_node *band, const struct gdal_update *update)
{
    xml_node *no_data = xml_child(band, "NoDataValue");
    if (no_data && !*update->no_data)
        xml_remove(no_data);
    else if (no_data && strcmp(xml_text(no_data), update->no_data) != 0 &&
             !(xml_set_attribute(no_data, "le_hex_equiv", NULL) && xml_set_text(no_data, update->no_data)))
        return false;
    bool is_calibrated = xml_child(band, "Scale") || xml_child(band, "Offset");
    if (!is_calibrated || !change_rescales(update->change))
        return true;
    return recalibrate(child_for(band, "Scale"), child_for(band, "Offset"), update->change);
}

static bool edit_sidecar(xml_node *root, void *context)
{
    const struct gdal_update *update = context;
    if (update->change->is_other_quantity)
        xml_remove_all(root, "PAMRasterBand", NULL, NULL);
    xml_remove_all(root, "Histograms", NULL, NULL);
    xml_remove_all(root, "MDI", "key", "STATISTICS_");
    xml_remove_all(root, "Metadata", "domain", "IMAGE_STRUCTURE");
    for (xml_node *band = root; (band = xml_find(band, "PAMRasterBand"));)
        if (!edit_band(band, update))
            return false;
    return true;
}

ths_status gdal_update_sidecar(struct list *text, const struct change *change, const char *no_data,
                               ths_error *error)
{
    return xml_edit(text, edit_sidecar, &(struct gdal_update){change, no_data}, error);
}

struct placing {
    const char *system, *transform;
};

static bool add_missing(xml_node *root, const char *name, const char *text)
{
    if (!text || xml_child(root, name))
        return true;
    xml_node *node = xml_add(root, name);
    return node && xml_set_text(node, text);
}

static bool add_place(xml_node *root, void *context)
{
    const struct placing *place = context;
    return add_missing(root, "SRS", place->system) && add_missing(root, "GeoTransform", place->transform);
}

ths_status gdal_place_sidecar(struct list *text, const char *system, const double transform[6],
                              ths_error *error)
{
    static const char empty[] = "<PAMDataset/>";
    char numbers[6 * 32];
    snprintf(numbers, sizeof numbers, "%.17g, %.17g, %.17g, %.17g, %.17g, %.17g", transform[0], transform[1],
             transform[2], transform[3], transform[4], transform[5]);
    if (!text->count && !list_append(text, empty, strlen(empty), 1))
        return FAIL_MEMORY(error);
    return xml_edit(text, add_place, &(struct placing){system, numbers}, error);
}

static bool take_no_data(xml_node *root, void *context)
{
    struct storage *storage = context;
    const char *value = xml_text(xml_find(root, "NoDataValue"));
    if (*value)
        snprintf(storage->no_data, sizeof storage->no_data, "%s", value);
    return true;
}

ths_status gdal_read_no_data(struct list *text, struct storage *storage, ths_error *error)
{
    return xml_read(text, take_no_data, storage, error);
}

static bool has_colour(const struct picture *picture, size_t pixel, const double *colour)
{
    for (size_t c = 0; c < (size_t)picture->image.channels; c++)
        if (image_get(&picture->image, pixel * view_samples(&picture->image) + c) != colour[c])
            return false;
    return true;
}

ths_status gdal_mask_no_data_colour(struct picture *picture, ths_error *error)
{
    static const char mark[] = "name=\"NODATA_VALUES\">";
    const struct extra *tag = metadata_find(&picture->metadata, HOME_TIFF, GDAL_TAG);
    char *text = tag ? strstr(tag->bytes.items, mark) : NULL;
    if (!text || picture->mask.data || picture->image.channels > MAX_CHANNELS)
        return THS_OK;
    double colour[MAX_CHANNELS] = {0};
    text += strlen(mark);
    for (int c = 0; c < picture->image.channels; c++) {
        colour[c] = strtod(text, &text);
        colour[c] = picture->stretch > 1 ? round(colour[c] * picture->stretch) : colour[c];
    }
    ths_image *mask = &picture->mask;
    *mask = (ths_image){.width = picture->image.width, .height = picture->image.height, .channels = 1};
    if (!(mask->data = alloc_bulk(image_bytes(mask), 1)))
        return FAIL_MEMORY(error);
    for (size_t pixel = 0; pixel < image_bytes(mask); pixel++)
        image_put(mask, pixel, has_colour(picture, pixel, colour) ? 0 : UINT8_MAX);
    return THS_OK;
}

bool gdal_places_pixels(const struct list *sidecar)
{
    const char *const marks[] = {"<GeoTransform", "<GCP ", "domain=\"RPC\""};
    for (size_t i = 0; i < COUNT(marks); i++)
        if (strstr(sidecar->items, marks[i]))
            return true;
    return false;
}
