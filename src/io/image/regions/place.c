#include "io/image/regions/place.h"

#include "base/alloc.h"
#include "io/image/descriptions/descriptions.h"

#include <math.h>

bool place_is_told(const struct metadata *metadata, const struct sidecars *sidecars)
{
    return is_on_the_earth(metadata) || sidecars->paths[SIDECAR_WORLD] || sidecars->paths[SIDECAR_MAPINFO] ||
           sidecars->paths[SIDECAR_CAMERA] ||
           (sidecars->paths[SIDECAR_GDAL] && gdal_places_pixels(&sidecars->bytes[SIDECAR_GDAL]));
}

#ifndef GDAL_LIBRARY
ths_status gdal_read_place(struct world_place *place, const struct metadata *metadata,
                           const struct sidecars *sidecars, ths_error *error)
{
    (void)place, (void)metadata, (void)sidecars;
    return FAIL(error, THS_ERROR_SYSTEM, "this build leaves out THSMOOTH_GEOTIFF");
}
#endif

/* GeoTIFF's keys give a unit by its number, so tables have their own short names for those. */
static void shorten_unit(struct world_place *place)
{
    static const char *const names[][2] = {{"metre", "m"}, {"foot", "ft"}, {"US survey foot", "US ft"}};
    for (size_t i = 0; i < COUNT(names); i++)
        if (strcmp(place->unit, names[i][0]) == 0)
            snprintf(place->unit, sizeof place->unit, "%s", names[i][1]);
}

ths_status place_on_the_earth(struct world_place *place, const struct metadata *metadata,
                              const struct sidecars *sidecars, struct warnings *warnings, ths_error *error)
{
    enum { KEYS_TAG = 34735 };
    ths_error cause;
    place_free(place);
    ths_status status = gdal_read_place(place, metadata, sidecars, &cause);
    bool names_system = metadata_find(metadata, HOME_TIFF, KEYS_TAG) || sidecars->paths[SIDECAR_PROJECTION];
    if (metadata_find(metadata, HOME_TIFF, KEYS_TAG))
        shorten_unit(place);
    if (status == THS_ERROR_MEMORY)
        return FAIL_MEMORY(error);
    if (status != THS_OK)
        warnings_add(warnings,
                     "its place and reference system are left out, since only GDAL can read them: %s",
                     cause.message);
    else if (!place->is_on_the_earth && sidecars->paths[SIDECAR_WORLD])
        warnings_add(
            warnings,
            "the world file %s does not hold six numbers that place it, so its regions are in pixels",
            sidecars->paths[SIDECAR_WORLD]);
    else if (!place->is_on_the_earth)
        warnings_add(
            warnings,
            "it is placed by control points, so its regions are in pixels; warp it with gdalwarp first");
    else if (!place->system && names_system)
        warnings_add(warnings, "its reference system cannot be understood, and is left out");
    return THS_OK;
}

void place_under_microscope(struct world_place *place, const struct page_series *series)
{
    const double *sides = series->sides;
    place_free(place);
    if (!(sides[0] > 0 && sides[1] > 0))
        return;
    *place = (struct world_place){{0, sides[0], 0, 0, 0, sides[1]}, sides[2], .is_measured = true};
    memcpy(place->unit, series->unit, sizeof place->unit);
}

void place_stretch(struct world_place *place, double across, double down)
{
    if (!place->is_measured)
        return;
    place->transform[1] *= across;
    place->transform[5] *= down;
}

void place_free(struct world_place *place)
{
    alloc_free(place->system);
    *place = PLACE_IN_PIXELS;
}

/* Returns the area between the equator and a latitude, for each radian of longitude. */
static double zone_area(struct ellipsoid ellipsoid, double latitude)
{
    double sine = sin(CLAMP(latitude, -PI / 2, PI / 2));
    double eccentricity = sqrt(fmax(1 - square(ellipsoid.minor / ellipsoid.major), 0)),
           focal = eccentricity * sine;
    return square(ellipsoid.minor) / 2 *
           (sine / (1 - square(focal)) + (eccentricity > 0 ? atanh(focal) / eccentricity : sine));
}

/* A pixel counts as the part of a zone that has its height and its area in angles. */
double place_square_metres(const struct world_place *place, size_t column, size_t row)
{
    struct ellipsoid ellipsoid = place->ellipsoid;
    double middle = ellipsoid.radians * place_y(place, (double)column + 0.5, (double)row + 0.5);
    double height = ellipsoid.radians * hypot(place->transform[4], place->transform[5]);
    double width = square(ellipsoid.radians) * fabs(place_determinant(place)) / height;
    return width * (zone_area(ellipsoid, middle + height / 2) - zone_area(ellipsoid, middle - height / 2));
}
