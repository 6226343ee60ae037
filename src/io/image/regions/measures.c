#include "io/image/regions/measures.h"

#include "base/alloc.h"
#include "io/text.h"

#include <math.h>
#include <string.h>

/* With north at the top, all pixels of a row have one area. */
static void add_square_metres(struct measures *measures, const ths_image *image, const uint32_t *labels)
{
    const struct world_place *place = measures->place;
    double area = 0;
    for (size_t y = 0; y < image->height; y++)
        for (size_t x = 0; x < image->width; x++, labels++) {
            if (x == 0 || place->transform[4] != 0)
                area = place_square_metres(place, x, y);
            if (*labels)
                measures->square_metres[*labels - 1] += area;
        }
}

ths_status measures_take(struct measures *measures, const ths_image *image, const uint32_t *labels,
                         ths_error *error)
{
    TRY(ths_image_measure(image, labels, measures->count, &measures->regions, error));
    if (measures->place->ellipsoid.major == 0)
        return THS_OK;
    if (!(measures->square_metres = alloc_zeroed(measures->count, sizeof(double))))
        return FAIL_MEMORY(error);
    add_square_metres(measures, image, labels);
    return THS_OK;
}

void measures_free(struct measures *measures)
{
    ths_free(measures->regions);
    alloc_free(measures->square_metres);
}

static void list_channels(const struct measures *measures, const ths_region *region, measure_taker *take,
                          void *context)
{
    char name[32];
    for (size_t c = 0; c < measures->columns.channels; c++) {
        snprintf(name, sizeof name, "mean_%zu", c + 1);
        take(context, name,
             region->means && c < measures->channels ? measures->gain * region->means[c] + measures->shift
                                                     : NAN);
    }
    for (size_t c = 0; c < measures->columns.channels; c++) {
        snprintf(name, sizeof name, "deviation_%zu", c + 1);
        take(context, name,
             region->deviations && c < measures->channels ? fabs(measures->gain) * region->deviations[c]
                                                          : NAN);
    }
}

/* An index past the last gives the names alone. */
void measures_list(const struct measures *measures, size_t index, measure_taker *take, void *context)
{
    const ths_region *region = index < measures->count ? &measures->regions[index] : &(ths_region){0};
    const struct world_place untold = {.transform = {NAN, NAN, NAN, NAN, NAN, NAN}, .plane_spacing = NAN};
    const struct world_place *place = measures->place->is_measured ? measures->place : &untold;
    take(context, "label", (double)index + 1);
    take(context, "pixels", (double)region->pixels);
    take(context, "x", region->x);
    take(context, "y", region->y);
    if (measures->columns.has_depth)
        take(context, "z", region->z);
    list_channels(measures, region, take, context);
    take(context, "left", (double)region->left);
    take(context, "top", (double)region->top);
    take(context, "width", (double)region->width);
    take(context, "height", (double)region->height);
    if (measures->columns.has_depth) {
        take(context, "front", (double)region->front);
        take(context, "depth", (double)region->depth);
    } else {
        take(context, "perimeter", region->perimeter);
    }
    if (!measures->columns.has_place)
        return;
    double area = (double)region->pixels * fabs(place_determinant(place));
    take(context, measures->columns.has_depth ? "volume" : "area",
         measures->columns.has_depth ? area * place->plane_spacing : area);
    take(context, "place_x", place_x(place, region->x + 0.5, region->y + 0.5));
    take(context, "place_y", place_y(place, region->x + 0.5, region->y + 0.5));
    if (measures->columns.has_depth)
        take(context, "place_z", (region->z + 0.5) * place->plane_spacing);
}

static void write_name(void *file, const char *name, double value)
{
    (void)value;
    fprintf(file, "%s,", name);
}

static void write_value(void *file, const char *name, double value)
{
    (void)name;
    if (isfinite(value))
        fprintf(file, "%.12g", value);
    fputc(',', file);
}

/* The unit comes from the file, so characters that would split the cell or start a formula are dropped. */
static void write_unit(const char *unit, FILE *file)
{
    for (size_t length; *unit && (length = utf8_length(unit)); unit += length)
        if (!utf8_is_control(unit, length) && !strchr(",;\"=+-@", *unit))
            fwrite(unit, 1, length, file);
    fputc(',', file);
}

void measures_write_csv(const struct measures *measures, size_t frame, FILE *file)
{
    struct columns columns = measures->columns;
    if (frame == 0) {
        measures_list(measures, measures->count, write_name, file);
        fprintf(file, "%sframe%s\n", columns.has_place ? "unit," : "",
                columns.has_square_metres ? "," SQUARE_METRES : "");
    }
    for (size_t i = 0; i < measures->count; i++) {
        measures_list(measures, i, write_value, file);
        if (columns.has_place)
            write_unit(measures->place->unit, file);
        fprintf(file, "%zu%s", frame, columns.has_square_metres ? "," : "");
        if (columns.has_square_metres && measures->square_metres)
            fprintf(file, "%.12g", measures->square_metres[i]);
        fputc('\n', file);
    }
}
