/* A picture's place on the earth, as GDAL reads it. GDAL is loaded on demand. It is shown a TIFF of one pixel
 * in memory, with the picture's tags and the files beside it, so this works for any format and for a pipe. */
#include "base/dynlib.h"
#include "io/image/codec.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/regions/place.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <math.h>
#include <ogr_srs_api.h>
#include <pthread.h>

#define GDAL_FUNCTIONS(X)         \
    X(GDALRegister_GTiff)         \
    X(GDALOpen)                   \
    X(GDALClose)                  \
    X(GDALGetGeoTransform)        \
    X(GDALGetSpatialRef)          \
    X(CPLPushErrorHandler)        \
    X(CPLPopErrorHandler)         \
    X(CPLQuietErrorHandler)       \
    X(CSLTokenizeString2)         \
    X(CSLDestroy)                 \
    X(VSIFileFromMemBuffer)       \
    X(VSIFCloseL)                 \
    X(VSIUnlink)                  \
    X(VSIFree)                    \
    X(OSRNewSpatialReference)     \
    X(OSRDestroySpatialReference) \
    X(OSRClone)                   \
    X(OSRImportFromWkt)           \
    X(OSRImportFromESRI)          \
    X(OSRImportFromEPSG)          \
    X(OSRExportToWktEx)           \
    X(OSRDemoteTo2D)              \
    X(OSRIsSameEx)                \
    X(OSRIsGeographic)            \
    X(OSRGetAuthorityCode)        \
    X(OSRGetLinearUnits)          \
    X(OSRGetAngularUnits)         \
    X(OSRGetSemiMajor)            \
    X(OSRGetSemiMinor)

static struct {
    GDAL_FUNCTIONS(DYNLIB_FIELD)
} gdal;

#define STAND_IN "/vsimem/map"

/* The sidecars get these names in GDAL's memory. The other kinds say nothing of the pixels' place. */
static const char *const sidecar_names[SIDECARS] = {[SIDECAR_WORLD] = STAND_IN ".tfw",
                                                    [SIDECAR_MAPINFO] = STAND_IN ".tab",
                                                    [SIDECAR_GDAL] = STAND_IN ".tif.aux.xml"};

static void lend_file(const char *name, const struct list *bytes)
{
    VSILFILE *file = gdal.VSIFileFromMemBuffer(name, bytes->items, bytes->count, false);
    if (file)
        gdal.VSIFCloseL(file);
}

static ths_status write_stand_in(const struct metadata *metadata, struct list *tiff, ths_error *error)
{
    struct picture pixel = {.image = {.data = &(uint8_t){0}, .width = 1, .height = 1, .channels = 1}};
    ths_status status = descriptions_copy_earth(&pixel.metadata, metadata)
                            ? codec_write_to_memory(&tiff_codec, &pixel, tiff, error)
                            : FAIL_MEMORY(error);
    metadata_free(&pixel.metadata);
    return status;
}

/* Parses a .prj, or returns null. GDAL itself ignores a .prj beside a picture, but the programs that write
 * one do not. */
static OGRSpatialReferenceH system_in(const struct list *prj)
{
    OGRSpatialReferenceH system = gdal.OSRNewSpatialReference(NULL);
    char *text = prj->items, **lines = gdal.CSLTokenizeString2(text, "\r\n", 0);
    bool is_read = gdal.OSRImportFromWkt(system, &text) == OGRERR_NONE ||
                   gdal.OSRImportFromESRI(system, lines) == OGRERR_NONE;
    gdal.CSLDestroy(lines);
    if (!is_read)
        gdal.OSRDestroySpatialReference(system);
    return is_read ? system : NULL;
}

static void read_unit(OGRSpatialReferenceH system, struct world_place *place)
{
    char *name = NULL;
    bool has_angles = gdal.OSRIsGeographic(system);
    double size = (has_angles ? gdal.OSRGetAngularUnits : gdal.OSRGetLinearUnits)(system, &name);
    snprintf(place->unit, sizeof place->unit, "%s", name ? name : "");
    if (has_angles)
        place->ellipsoid =
            (struct ellipsoid){gdal.OSRGetSemiMajor(system, NULL), gdal.OSRGetSemiMinor(system, NULL), size};
}

/* A file may cite a code and then change some of its parameters. */
static void read_code(OGRSpatialReferenceH system, struct world_place *place)
{
    const char *cited = gdal.OSRGetAuthorityCode(system, NULL);
    const char *const leniently[] = {"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES",
                                     "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", NULL};
    int code = cited ? (int)strtol(cited, NULL, 10) : 0;
    OGRSpatialReferenceH registered = gdal.OSRNewSpatialReference(NULL);
    if (code > 0 && gdal.OSRImportFromEPSG(registered, code) == OGRERR_NONE &&
        gdal.OSRIsSameEx(system, registered, leniently))
        snprintf(place->code, sizeof place->code, "urn:ogc:def:crs:EPSG::%d", code);
    gdal.OSRDestroySpatialReference(registered);
}

/* Takes ownership of `system`. Returns false if memory runs out. */
static bool read_system(OGRSpatialReferenceH system, struct world_place *place)
{
    char *text = NULL;
    bool is_spelled =
        gdal.OSRExportToWktEx(system, &text, (const char *const[]){"FORMAT=WKT2_2018", NULL}) == OGRERR_NONE;
    place->system = is_spelled ? strdup(text) : NULL;
    gdal.VSIFree(text);
    gdal.OSRDemoteTo2D(system, NULL); /* The heights have a unit and a code of their own. */
    read_unit(system, place);
    read_code(system, place);
    gdal.OSRDestroySpatialReference(system);
    return place->system || !is_spelled;
}

static bool read_map(GDALDatasetH map, const struct sidecars *sidecars, struct world_place *place)
{
    struct world_place found = {.is_measured = true, .is_on_the_earth = true};
    if (gdal.GDALGetGeoTransform(map, found.transform) != CE_None || !isnormal(place_determinant(&found)) ||
        !isfinite(place_x(&found, 0, 0) + place_y(&found, 0, 0)))
        return true;
    *place = found;
    OGRSpatialReferenceH system = gdal.GDALGetSpatialRef(map);
    if (system)
        system = gdal.OSRClone(system);
    else if (sidecars->paths[SIDECAR_PROJECTION])
        system = system_in(&sidecars->bytes[SIDECAR_PROJECTION]);
    return !system || read_system(system, place);
}

static bool ask_gdal(const struct list *tiff, const struct sidecars *sidecars, struct world_place *place)
{
    gdal.CPLPushErrorHandler(gdal.CPLQuietErrorHandler);
    gdal.GDALRegister_GTiff();
    lend_file(STAND_IN ".tif", tiff);
    for (enum sidecar kind = 0; kind < SIDECARS; kind++)
        if (sidecar_names[kind] && sidecars->paths[kind])
            lend_file(sidecar_names[kind], &sidecars->bytes[kind]);
    GDALDatasetH map = gdal.GDALOpen(STAND_IN ".tif", GA_ReadOnly);
    bool has_room = !map || read_map(map, sidecars, place);
    if (map)
        gdal.GDALClose(map);
    gdal.VSIUnlink(STAND_IN ".tif");
    for (enum sidecar kind = 0; kind < SIDECARS; kind++)
        if (sidecar_names[kind])
            gdal.VSIUnlink(sidecar_names[kind]);
    gdal.CPLPopErrorHandler();
    return has_room;
}

ths_status gdal_read_place(struct world_place *place, const struct metadata *metadata,
                           const struct sidecars *sidecars, ths_error *error)
{
    static const char *const names[] = {GDAL_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {GDAL_LIBRARY, names, &gdal, false};
    static pthread_mutex_t stand_in_lock = PTHREAD_MUTEX_INITIALIZER;
    TRY(dynlib_load(&library, error));
    struct list tiff = {0};
    ths_status status = write_stand_in(metadata, &tiff, error);
    pthread_mutex_lock(&stand_in_lock);
    if (status == THS_OK && !ask_gdal(&tiff, sidecars, place))
        status = FAIL_MEMORY(error);
    pthread_mutex_unlock(&stand_in_lock);
    list_free(&tiff);
    return status;
}
