/* Where a picture's pixels are: on the earth, or under a microscope. */
#pragma once

#include "io/image/picture.h"
#include "io/image/sidecars.h"

struct place {
    /* From a corner of pixels to x = t[0] + t[1] column + t[2] row and y = t[3] + t[4] column + t[5] row, as
     * in GDAL. */
    double transform[6];
    bool is_measured, is_on_the_earth; /* else the transform leaves pixels as they are */
    char unit[32];                     /* may be empty */
    char *system;                      /* the reference system, in words that GDAL reads; may be null */
};

/* Call place_free even after a failure. */
ths_status place_find(struct place *place, const struct picture *picture, const struct sidecars *sidecars,
                      struct warnings *warnings, ths_error *error);
void place_free(struct place *place);

static inline double place_x(const struct place *place, double column, double row)
{
    return place->transform[0] + place->transform[1] * column + place->transform[2] * row;
}

static inline double place_y(const struct place *place, double column, double row)
{
    return place->transform[3] + place->transform[4] * column + place->transform[5] * row;
}

/* A pixel's area; negative if the picture is mirrored, as a map with north at the top is. */
static inline double place_determinant(const struct place *place)
{
    return place->transform[1] * place->transform[5] - place->transform[2] * place->transform[4];
}

/* Sets the system and the unit from GeoTIFF's keys, and tells whether its coordinates are of pixels' centres.
 */
ths_status geotiff_read_keys(const struct metadata *metadata, struct place *place, bool *counts_centres,
                             ths_error *error);
