#include "io/image/regions/place.h"

#include "io/image/descriptions/descriptions.h"
#include "io/xml.h"

#include <math.h>
#include <string.h>

enum { SCALE_TAG = 33550, TIE_TAG = 33922, MATRIX_TAG = 34264, KEYS_TAG = 34735, DESCRIPTION_TAG = 270 };

/* Null unless it has this many doubles, or more. */
static const double *doubles_of(const struct metadata *metadata, uint32_t tag, size_t count)
{
    enum { DOUBLE_TYPE = 12 };
    const struct extra *extra = metadata_find(metadata, HOME_TIFF, tag);
    return extra && extra->type == DOUBLE_TYPE && extra->bytes.count >= count * sizeof(double)
               ? extra->bytes.items
               : NULL;
}

static void set_transform(struct place *place, const double transform[6], bool is_on_the_earth)
{
    struct place changed = *place;
    memcpy(changed.transform, transform, sizeof changed.transform);
    changed.is_measured = true;
    changed.is_on_the_earth = is_on_the_earth;
    if (isnormal(place_determinant(&changed)) && isfinite(transform[0] + transform[3]))
        *place = changed;
}

static void start_at_corner(struct place *place)
{
    double x = place_x(place, -0.5, -0.5), y = place_y(place, -0.5, -0.5);
    place->transform[0] = x;
    place->transform[3] = y;
}

static ths_status read_geotiff(struct place *place, const struct metadata *metadata,
                               struct warnings *warnings, ths_error *error)
{
    const double *scale = doubles_of(metadata, SCALE_TAG, 2), *tie = doubles_of(metadata, TIE_TAG, 6),
                 *matrix = doubles_of(metadata, MATRIX_TAG, 16);
    if (scale && tie)
        set_transform(
            place,
            (double[]){tie[3] - tie[0] * scale[0], scale[0], 0, tie[4] + tie[1] * scale[1], 0, -scale[1]},
            true);
    else if (matrix)
        set_transform(place, (double[]){matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]},
                      true);
    if (!metadata_find(metadata, HOME_TIFF, KEYS_TAG))
        return THS_OK;
    bool counts_centres = false;
#ifdef GEOTIFF_LIBRARY
    TRY(geotiff_read_keys(metadata, place, &counts_centres, error));
#else
    (void)error;
#endif
    if (!place->system)
        warnings_add(warnings, "its reference system cannot be told from GeoTIFF's keys, and is left out");
    if (counts_centres && place->is_measured)
        start_at_corner(place);
    return THS_OK;
}

/* Separated by blanks or commas. */
static bool read_six(const char *text, double numbers[6])
{
    for (size_t i = 0; i < 6; i++) {
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text)
            return false;
        text = end + (*end == ',');
    }
    return true;
}

static void read_world_file(struct place *place, const char *text)
{
    double lines[6];
    if (place->is_measured || !read_six(text, lines))
        return;
    set_transform(place, (double[]){lines[4], lines[0], lines[2], lines[5], lines[1], lines[3]}, true);
    if (place->is_measured)
        start_at_corner(place);
}

/* In well-known text, the last unit that is named is the coordinates'. */
static void read_unit(struct place *place, const char *text)
{
    const char *mark = "UNIT[\"", *name = "";
    for (const char *found = strstr(text, mark); found; found = strstr(name, mark))
        name = found + strlen(mark);
    snprintf(place->unit, sizeof place->unit, "%.*s", (int)strcspn(name, "\""), name);
}

/* False if memory runs out. */
static bool set_system(struct place *place, const char *text)
{
    if (!*text)
        return true;
    free(place->system);
    read_unit(place, text);
    return (place->system = strdup(text));
}

static bool read_gdal_notes(xml_node *root, void *place)
{
    double transform[6];
    if (read_six(xml_text(xml_child(root, "GeoTransform")), transform))
        set_transform(place, transform, true);
    return set_system(place, xml_text(xml_child(root, "SRS")));
}

static void set_pixel_size(struct place *place, double width, double height, const char *unit)
{
    set_transform(place, (double[]){0, width, 0, 0, 0, height}, false);
    snprintf(place->unit, sizeof place->unit, "%.*s", (int)strcspn(unit, "\n"), unit);
}

static bool read_ome(xml_node *root, void *place)
{
    const xml_node *pixels = xml_find(root, "Pixels");
    if (!pixels)
        return true;
    const char *unit = xml_attribute(pixels, "PhysicalSizeXUnit");
    set_pixel_size(place, strtod(xml_attribute(pixels, "PhysicalSizeX"), NULL),
                   strtod(xml_attribute(pixels, "PhysicalSizeY"), NULL), *unit ? unit : "µm");
    return true;
}

/* What is no XML says nothing. */
static ths_status read_xml(struct list text, xml_editor *read, struct place *place, ths_error *error)
{
    text.count = strlen(text.items);
    ths_status status = xml_edit(&text, read, place, error);
    return status == THS_ERROR_DATA ? THS_OK : status;
}

/* ImageJ's resolution is in pixels to its own unit. */
static ths_status read_calibration(struct place *place, const struct metadata *metadata, ths_error *error)
{
    const struct list *description = &metadata_find(metadata, HOME_TIFF, DESCRIPTION_TAG)->bytes;
    if (strncmp(description->items, "ImageJ=", strlen("ImageJ=")) != 0)
        return read_xml(*description, read_ome, place, error);
    const char *line = strstr(description->items, "\nunit=");
    struct resolution resolution = metadata->resolution;
    double scale = resolution.was_metric ? CENTIMETRES_AN_INCH : 1;
    const char *unit = line ? line + strlen("\nunit=") : NULL, *escaped = "\\u00B5m";
    if (unit && resolution.x > 0 && resolution.y > 0)
        set_pixel_size(place, scale / resolution.x, scale / resolution.y,
                       strncmp(unit, escaped, strlen(escaped)) == 0 ? "µm" : unit);
    return THS_OK;
}

/* As in GDAL, an .aux.xml overrides the tags, and they a world file. */
ths_status place_find(struct place *place, const struct picture *picture, const struct sidecars *sidecars,
                      struct warnings *warnings, ths_error *error)
{
    const struct metadata *metadata = &picture->metadata;
    *place = (struct place){.transform = {0, 1, 0, 0, 0, 1}};
    TRY(read_geotiff(place, metadata, warnings, error));
    if (sidecars->paths[SIDECAR_WORLD])
        read_world_file(place, sidecars->bytes[SIDECAR_WORLD].items);
    if (sidecars->paths[SIDECAR_PROJECTION] && !place->system &&
        !set_system(place, sidecars->bytes[SIDECAR_PROJECTION].items))
        return FAIL_MEMORY(error);
    if (sidecars->paths[SIDECAR_GDAL])
        TRY(read_xml(sidecars->bytes[SIDECAR_GDAL], read_gdal_notes, place, error));
    if (!place->is_measured && is_on_the_earth(metadata))
        warnings_add(
            warnings,
            "it is placed by control points, so its regions are in pixels; warp it with gdalwarp first");
    return !place->is_measured && is_calibrated(metadata) ? read_calibration(place, metadata, error) : THS_OK;
}

void place_free(struct place *place)
{
    free(place->system);
    place->system = NULL;
}
