/* Regions as GeoJSON. It is written as it goes, since a map may have millions of corners. */
#include "io/image/regions/measures.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

/* Without any system, readers would take the numbers for degrees. */
static ths_status write_system(const struct world_place *place, FILE *file, ths_error *error)
{
    const char *unknown = place->is_on_the_earth ? "LOCAL_CS[\"unknown\"]" : "LOCAL_CS[\"pixels\"]";
    const char *name = *place->code ? place->code : place->system;
    json_t *system = json_pack("{ss s{ss}}", "type", "name", "properties", "name", name ? name : unknown);
    if (!system)
        return FAIL(error, THS_ERROR_DATA,
                    "the name of the reference system is not UTF-8; mend the input's .prj");
    int failure = json_dumpf(system, file, JSON_COMPACT);
    json_decref(system);
    return failure && !ferror(file) ? FAIL_MEMORY(error) : THS_OK;
}

/* Outer rings run counterclockwise, with y pointing up. */
static void write_ring(const ths_ring *ring, const struct world_place *place, FILE *file)
{
    bool is_mirrored = place_determinant(place) < 0;
    for (size_t i = 0; i <= ring->count; i++) {
        const uint32_t *corner = ring->corners + 2 * ((is_mirrored ? ring->count - i : i) % ring->count);
        fprintf(file, "%c[%.15g,%.15g]", i ? ',' : '[', place_x(place, corner[0], corner[1]),
                place_y(place, corner[0], corner[1]));
    }
    fputc(']', file);
}

/* A region that wraps round the picture has several outer rings. */
static void write_geometry(const ths_ring *rings, size_t count, const struct world_place *place, FILE *file)
{
    bool has_parts = false;
    for (size_t i = 1; i < count; i++)
        has_parts |= !rings[i].is_hole;
    fprintf(file, "{\"type\":\"%sPolygon\",\"coordinates\":%s", has_parts ? "Multi" : "",
            has_parts ? "[[" : "[");
    for (size_t i = 0; i < count; i++) {
        fputs(i == 0 ? "" : rings[i].is_hole ? "," : "],[", file);
        write_ring(&rings[i], place, file);
    }
    fputs(has_parts ? "]]}" : "]}", file);
}

static void write_property(void *file, const char *name, double value)
{
    fprintf(file, "%s\"%s\":", strcmp(name, "label") == 0 ? "" : ",", name);
    if (isfinite(value))
        fprintf(file, "%.12g", value);
    else
        fputs("null", file);
}

ths_status measures_write_geojson(const struct measures *measures, const ths_ring *rings, size_t ring_count,
                                  FILE *file, ths_error *error)
{
    const struct world_place *place = measures->place->is_on_the_earth ? measures->place : &PLACE_IN_PIXELS;
    fputs("{\"type\":\"FeatureCollection\",\"crs\":", file);
    TRY(write_system(place, file, error));
    fputs(",\"features\":[", file);
    for (size_t first = 0, end = 0; first < ring_count; first = end) {
        while (end < ring_count && rings[end].label == rings[first].label)
            end++;
        fprintf(file, "%s\n{\"type\":\"Feature\",\"properties\":{", first ? "," : "");
        measures_list(measures, rings[first].label - 1, write_property, file);
        if (measures->square_metres)
            write_property(file, SQUARE_METRES, measures->square_metres[rings[first].label - 1]);
        fputs("},\"geometry\":", file);
        write_geometry(rings + first, end - first, place, file);
        fputc('}', file);
    }
    fputs("\n]}\n", file);
    return THS_OK;
}
