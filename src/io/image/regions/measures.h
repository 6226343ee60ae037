/* What was measured of each region, as a table and as polygons. */
#pragma once

#include "io/image/regions/place.h"

struct measures {
    ths_region *regions;
    bool is_volume;
    double plane_spacing; /* in the place's unit */
    size_t count, channels;
    double gain, shift; /* from the picture's numbers in memory to the file's */
    const struct place *place;
};

/* Gives each of a region's values to `take`, with its name. */
typedef void measure_taker(void *context, const char *name, double value);
void measures_list(const struct measures *measures, size_t index, measure_taker *take, void *context);

/* The first frame, which is 0, writes the header too. */
void measures_write_csv(const struct measures *measures, size_t frame, FILE *file);

ths_status measures_write_geojson(const struct measures *measures, const ths_ring *rings, size_t ring_count,
                                  FILE *file, ths_error *error);
