/* Where a picture's pixels are: on the earth, or under a microscope. */
#pragma once

#include "io/image/descriptions/stack.h"
#include "io/image/sidecars.h"

struct place {
    /* From a corner of pixels to x = t[0] + t[1] column + t[2] row and y = t[3] + t[4] column + t[5] row, as
     * in GDAL. */
    double transform[6];
    double plane_spacing;              /* of a volume */
    bool is_measured, is_on_the_earth; /* else the transform leaves pixels as they are */
    char unit[UNIT_SIZE];              /* may be empty */
    char *system;                      /* the reference system in well-known text; may be null */
    char code[48];                     /* its name in the EPSG's register; may be empty */
    /* Of a system whose coordinates are angles. Otherwise all are 0. */
    struct ellipsoid {
        double major, minor; /* its semi-axes, in metres */
        double radians;      /* in a unit of the coordinates */
    } ellipsoid;
};

#define PLACE_IN_PIXELS ((struct place){.transform = {0, 1, 0, 0, 0, 1}})

/* Whether its tags or the files beside it say anything of a place on the earth. */
bool place_is_told(const struct metadata *metadata, const struct sidecars *sidecars);

/* Replaces the place by what GDAL reads from those. Call place_free even after a failure. */
ths_status place_on_the_earth(struct place *place, const struct metadata *metadata,
                              const struct sidecars *sidecars, struct warnings *warnings, ths_error *error);

/* Replaces it by the size of the series's voxels, if that is told. */
void place_under_microscope(struct place *place, const struct series *series);

/* For a picture whose pixels have grown by these factors. */
void place_stretch(struct place *place, double across, double down);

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

/* A pixel's area on the ellipsoid. */
double place_square_metres(const struct place *place, size_t column, size_t row);

/* Has GDAL fill a place that is in pixels. It stays so if GDAL finds none. */
ths_status gdal_read_place(struct place *place, const struct metadata *metadata,
                           const struct sidecars *sidecars, ths_error *error);
