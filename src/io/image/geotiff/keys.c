/* GeoTIFF's keys, through libgeotiff, which is loaded on demand. */
#include "base/dynlib.h"
#include "base/util.h"
#include "io/image/regions/place.h"

#include <geo_normalize.h>
#include <geo_simpletags.h>
#include <geo_tiffp.h>
#include <geotiff.h>
#include <geovalues.h>
#include <string.h>

#define FUNCTIONS(X)            \
    X(ST_Create)                \
    X(ST_Destroy)               \
    X(ST_SetKey)                \
    X(GTIFSetSimpleTagsMethods) \
    X(GTIFNewWithMethodsEx)     \
    X(GTIFFree)                 \
    X(GTIFKeyGetSHORT)          \
    X(GTIFGetDefn)              \
    X(GTIFGetProj4Defn)         \
    X(GTIFFreeMemory)

static struct {
    FUNCTIONS(DYNLIB_FIELD)
} geo;

static struct dynlib library = {GEOTIFF_LIBRARY, (const char *const[]){FUNCTIONS(DYNLIB_NAME) NULL}, &geo,
                                false};

static void copy_keys(ST_TIFF *tags, const struct metadata *metadata)
{
    static const struct {
        int tag, type;
        size_t size;
    } kinds[] = {
        {34735, STT_SHORT, sizeof(short)}, {34736, STT_DOUBLE, sizeof(double)}, {34737, STT_ASCII, 1}};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        const struct extra *extra = metadata_find(metadata, HOME_TIFF, (uint32_t)kinds[i].tag);
        if (extra && extra->bytes.count >= kinds[i].size)
            geo.ST_SetKey(tags, kinds[i].tag, (int)(extra->bytes.count / kinds[i].size), kinds[i].type,
                          extra->bytes.items);
    }
}

static void say_nothing(GTIF *keys, int level, const char *message, ...)
{
    (void)keys;
    (void)level;
    (void)message;
}

/* 0 if it is missing. */
static unsigned key_of(GTIF *keys, geokey_t key)
{
    unsigned short value;
    return geo.GTIFKeyGetSHORT(keys, key, &value, 0, 1) ? value : 0;
}

static const char *unit_of(const GTIFDefn *definition)
{
    if (definition->Model == ModelTypeGeographic)
        return "degree";
    if (definition->UOMLength == Linear_Meter)
        return "m";
    return definition->UOMLength == Linear_Foot             ? "ft"
           : definition->UOMLength == Linear_Foot_US_Survey ? "US ft"
                                                            : "";
}

/* A system that has no number in the EPSG's register is spelled out for PROJ. False if memory runs out. */
static bool read_system(GTIF *keys, struct place *place)
{
    GTIFDefn definition;
    if (!geo.GTIFGetDefn(keys, &definition))
        return true;
    snprintf(place->unit, sizeof place->unit, "%s", unit_of(&definition));
    unsigned code =
        key_of(keys, definition.Model == ModelTypeGeographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey);
    char name[40];
    snprintf(name, sizeof name, "urn:ogc:def:crs:EPSG::%u", code);
    char *spelled = code && code < KvUserDefined ? NULL : geo.GTIFGetProj4Defn(&definition);
    const char *system = code && code < KvUserDefined           ? name
                         : spelled && strstr(spelled, "+proj=") ? spelled
                                                                : NULL;
    place->system = system ? strdup(system) : NULL;
    geo.GTIFFreeMemory(spelled);
    return place->system || !system;
}

ths_status geotiff_read_keys(const struct metadata *metadata, struct place *place, bool *counts_centres,
                             ths_error *error)
{
    TRY(dynlib_load(&library, error));
    ST_TIFF *tags = geo.ST_Create();
    if (!tags)
        return FAIL_MEMORY(error);
    copy_keys(tags, metadata);
    TIFFMethod methods;
    geo.GTIFSetSimpleTagsMethods(&methods);
    GTIF *keys = geo.GTIFNewWithMethodsEx(tags, &methods, say_nothing, NULL);
    bool has_room = !keys || read_system(keys, place);
    *counts_centres = keys && key_of(keys, GTRasterTypeGeoKey) == RasterPixelIsPoint;
    geo.GTIFFree(keys);
    geo.ST_Destroy(tags);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}
