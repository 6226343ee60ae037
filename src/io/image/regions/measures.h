/* The regions' measurements, as a table and as polygons. */
#pragma once

#include "io/image/regions/place.h"

/* These decide a table's columns. All frames get those of the first. */
struct columns {
    size_t channels;
    bool has_depth, has_place, has_square_metres;
};

#define SQUARE_METRES "area_m2"

struct measures {
    ths_region *regions;
    double *square_metres; /* Each region has one if the coordinates are angles; otherwise this is null. */
    size_t count, channels;
    double gain, shift; /* A number in the file is gain times the one in memory, plus shift. */
    const struct world_place *place;
    struct columns columns;
};

/* Fills `regions` and `square_metres`. Set the rest first, and call measures_free even after a failure. */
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
