#include "io/image/regions/measures.h"

#include "io/text.h"

#include <math.h>
#include <string.h>

static void list_channels(const struct measures *measures, const ths_region *region, measure_taker *take,
                          void *context)
{
    char name[32];
    for (size_t c = 0; c < measures->channels; c++) {
        snprintf(name, sizeof name, "mean_%zu", c + 1);
        take(context, name, region->means ? measures->gain * region->means[c] + measures->shift : NAN);
    }
    for (size_t c = 0; c < measures->channels; c++) {
        snprintf(name, sizeof name, "deviation_%zu", c + 1);
        take(context, name, region->deviations ? fabs(measures->gain) * region->deviations[c] : NAN);
    }
}

/* An index past the last gives the names alone. */
void measures_list(const struct measures *measures, size_t index, measure_taker *take, void *context)
{
    const ths_region *region = index < measures->count ? &measures->regions[index] : &(ths_region){0};
    const struct place *place = measures->place;
    take(context, "label", (double)index + 1);
    take(context, "pixels", (double)region->pixels);
    take(context, "x", region->x);
    take(context, "y", region->y);
    if (measures->is_volume)
        take(context, "z", region->z);
    list_channels(measures, region, take, context);
    take(context, "left", (double)region->left);
    take(context, "top", (double)region->top);
    take(context, "width", (double)region->width);
    take(context, "height", (double)region->height);
    if (measures->is_volume) {
        take(context, "front", (double)region->front);
        take(context, "depth", (double)region->depth);
    } else {
        take(context, "perimeter", region->perimeter);
    }
    if (!place->is_measured)
        return;
    double area = (double)region->pixels * fabs(place_determinant(place));
    take(context, measures->is_volume ? "volume" : "area",
         measures->is_volume ? area * measures->plane_spacing : area);
    take(context, "place_x", place_x(place, region->x + 0.5, region->y + 0.5));
    take(context, "place_y", place_y(place, region->x + 0.5, region->y + 0.5));
    if (measures->is_volume)
        take(context, "place_z", (region->z + 0.5) * measures->plane_spacing);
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

/* It comes from the file, so only letters are let through: nothing that would split the cell or start a
 * formula. */
static void write_unit(const char *unit, FILE *file)
{
    for (size_t length; *unit && (length = utf8_length(unit)); unit += length)
        if (!utf8_is_control(unit, length) && !strchr(",;\"=+-@", *unit))
            fwrite(unit, 1, length, file);
    fputc(',', file);
}

void measures_write_csv(const struct measures *measures, size_t frame, FILE *file)
{
    if (frame == 0) {
        measures_list(measures, measures->count, write_name, file);
        fputs(measures->place->is_measured ? "unit,frame\n" : "frame\n", file);
    }
    for (size_t i = 0; i < measures->count; i++) {
        measures_list(measures, i, write_value, file);
        if (measures->place->is_measured)
            write_unit(measures->place->unit, file);
        fprintf(file, "%zu\n", frame);
    }
}
