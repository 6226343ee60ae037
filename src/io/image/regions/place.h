/* A place says where a picture's pixels are: on the earth, or under a microscope. */
#pragma once

#include "io/image/descriptions/stack.h"
#include "io/image/sidecars.h"

struct world_place {
    /* A pixel's corner lies at x = t[0] + t[1] column + t[2] row and y = t[3] + t[4] column + t[5] row, as in
     * GDAL. */
    double transform[6];
    double plane_spacing;              /* A volume's planes lie this far apart. */
    bool is_measured, is_on_the_earth; /* With neither, the transform is the identity. */
    char unit[UNIT_SIZE];              /* The unit may be empty. */
    char *system;                      /* This is the reference system in well-known text, or null. */
    char code[48];                     /* This is the system's EPSG name, or empty. */
    /* Only a system whose coordinates are angles has an ellipsoid. Otherwise all fields are 0. */
    struct ellipsoid {
        double major, minor; /* The semi-axes are in metres. */
        double radians;      /* One unit of the coordinates is this angle. */
    } ellipsoid;
};

#define PLACE_IN_PIXELS ((struct world_place){.transform = {0, 1, 0, 0, 0, 1}})

/* Tells whether the tags or the sidecars say anything of a place on the earth. */
bool place_is_told(const struct metadata *metadata, const struct sidecars *sidecars);

/* Replaces the place by what GDAL reads from the tags and sidecars. Call place_free even after a failure. */
ths_status place_on_the_earth(struct world_place *place, const struct metadata *metadata,
                              const struct sidecars *sidecars, struct warnings *warnings, ths_error *error);

/* Replaces the place by the size of the series's voxels, if that is known. */
void place_under_microscope(struct world_place *place, const struct page_series *series);

/* Adapts the place to pixels that have grown by these factors. */
void place_stretch(struct world_place *place, double across, double down);

void place_free(struct world_place *place);

static inline double place_x(const struct world_place *place, double column, double row)
{
    return place->transform[0] + place->transform[1] * column + place->transform[2] * row;
}

static inline double place_y(const struct world_place *place, double column, double row)
{
    return place->transform[3] + place->transform[4] * column + place->transform[5] * row;
}

/* Returns a pixel's area, which is negative if the picture is mirrored, as a map with north at the top is. */
static inline double place_determinant(const struct world_place *place)
{
    return place->transform[1] * place->transform[5] - place->transform[2] * place->transform[4];
}

/* Returns a pixel's area on the ellipsoid. */
double place_square_metres(const struct world_place *place, size_t column, size_t row);

/* Has GDAL fill a place that is in pixels. The place is unchanged if GDAL finds none. */
ths_status gdal_read_place(struct world_place *place, const struct metadata *metadata,
                           const struct sidecars *sidecars, ths_error *error);
