/* What was measured of each region, as a table and as polygons. */
#pragma once

#include "io/image/regions/place.h"

/* Which columns there are. All frames of a table have those of its first. */
struct columns {
    size_t channels;
    bool has_depth, has_place, has_square_metres;
};

#define SQUARE_METRES "area_m2"

struct measures {
    ths_region *regions;
    double *square_metres; /* of each region, where the place is in angles; else null */
    size_t count, channels;
    double gain, shift; /* from the picture's numbers in memory to the file's */
    const struct place *place;
    struct columns columns;
};

/* Fills the regions and their square metres. Set the rest first, and call measures_free even after a failure.
 */
ths_status measures_take(struct measures *measures, const ths_image *image, const uint32_t *labels,
                         ths_error *error);
void measures_free(struct measures *measures);

/* Gives each of a region's values to `take`, with its name. */
typedef void measure_taker(void *context, const char *name, double value);
void measures_list(const struct measures *measures, size_t index, measure_taker *take, void *context);

/* The first frame, which is 0, writes the header too. */
void measures_write_csv(const struct measures *measures, size_t frame, FILE *file);

ths_status measures_write_geojson(const struct measures *measures, const ths_ring *rings, size_t ring_count,
                                  FILE *file, ths_error *error);
