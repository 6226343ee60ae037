/* ImageJ's description, which is lines of KEY=VALUE. `min` and `max` are the samples that it shows as black
 * and white. `cf` names a calibration function with the coefficients c0, c1 and so on, and 0 is the straight
 * line. */
#include "io/image/descriptions/descriptions.h"
#include "io/image/descriptions/lengths.h"
#include "io/path.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define CALIBRATION_KEYS "cf c0 c1 c2 c3 c4 c5 c6 vunit zeroclip"

static double value_of(const char *text, const char *line_start)
{
    const char *line = strstr(text, line_start);
    return line ? strtod(line + strlen(line_start), NULL) : NAN;
}

/* Returns the key's value after the change, or NaN if its line stays as it is. */
static double new_value(const char *text, const char *key, double old, const struct change *change)
{
    struct calibration line =
        change_calibration(change, (struct calibration){value_of(text, "\nc1="), value_of(text, "\nc0=")});
    if (word_is_among(key, "min max"))
        return change->gain * old + change->shift;
    if (word_is_among(key, "c0 c1"))
        return key[1] == '0' ? line.offset : line.scale;
    return NAN;
}

static bool append_line(struct list *new, const char *text, const char *line, const struct change *change)
{
    char key[16], spelled[64];
    size_t length = strcspn(line, "\n"), key_length = strcspn(line, "=\n");
    snprintf(key, sizeof key, "%.*s", (int)key_length, line);
    bool is_curved = value_of(text, "\ncf=") > 0, calibrates = word_is_among(key, CALIBRATION_KEYS);
    if (change->is_other_quantity && (calibrates || word_is_among(key, "min max")))
        return true;
    if (calibrates && (is_curved || change->differs_by_page)) {
        warnings_add_loss(change->warnings,
                          "ImageJ's calibration does not fit the new samples, and is dropped");
        return true;
    }
    double value =
        line[key_length] == '=' ? new_value(text, key, strtod(line + key_length + 1, NULL), change) : NAN;
    if (isnan(value))
        return list_append(new, line, length, 1) && list_append(new, "\n", 1, 1);
    return list_append(new, spelled, (size_t)snprintf(spelled, sizeof spelled, "%s=%.15g\n", key, value), 1);
}

ths_status imagej_update(struct list *text, const struct change *change, ths_error *error)
{
    if (!change_rescales(change) && !change->is_other_quantity)
        return THS_OK;
    struct list new = {0};
    bool has_room = true;
    for (const char *line = text->items; has_room && *line; line += *line == '\n') {
        has_room = append_line(&new, text->items, line, change);
        line += strcspn(line, "\n");
    }
    if (!has_room || !list_append(&new, "", 1, 1)) {
        list_free(&new);
        return FAIL_MEMORY(error);
    }
    list_free(text);
    *text = new;
    text->count--;
    return THS_OK;
}

/* Copies the line's unit to `text`, which is unchanged if the line is missing. */
static void read_unit(const char *description, const char *line_start, char text[UNIT_SIZE])
{
    const char *line = strstr(description, line_start), *unit = line ? line + strlen(line_start) : NULL;
    if (unit)
        snprintf(text, UNIT_SIZE, "%.*s", (int)strcspn(unit, "\r\n"), unit);
}

static size_t count_of(const char *text, const char *line_start)
{
    double count = value_of(text, line_start);
    return count >= 1 ? size_from(count) : 0;
}

/* The resolution is in pixels per ImageJ's own unit. ImageJ leaves out a spacing of 1. */
static void read_sides(const char *text, const struct picture *page, struct page_series *series,
                       struct warnings *warnings)
{
    char units[3][UNIT_SIZE] = {""};
    for (int axis = 0; axis < 3; axis++)
        read_unit(text, "\nunit=", units[axis]);
    read_unit(text, "\nyunit=", units[1]);
    read_unit(text, "\nzunit=", units[2]);
    struct resolution resolution = page->metadata.resolution;
    double scale = resolution.was_metric ? CENTIMETRES_AN_INCH : 1, spacing = value_of(text, "\nspacing=");
    bool has_unit = *units[0], has_sides = has_unit && resolution.x > 0 && resolution.y > 0;
    if (has_unit || !isnan(spacing))
        series_set_sides(series,
                         (double[]){has_sides ? scale / resolution.x : 1,
                                    has_sides ? scale / resolution.y : 1, isnan(spacing) ? 1 : spacing},
                         (const char *[]){units[0], units[1], units[2]}, warnings);
}

void imagej_read_series(const char *text, const struct picture *page, struct page_series *series,
                        struct warnings *warnings)
{
    size_t channels = count_of(text, "\nchannels="), planes = count_of(text, "\nslices="),
           times = count_of(text, "\nframes=");
    read_sides(text, page, series, warnings);
    if (!channels && !planes && !times)
        return;
    series_add_axis(series, STACK_CHANNEL, page->image.channels == 1 ? channels : 1);
    series_add_axis(series, STACK_PLANE, planes);
    series_add_axis(series, STACK_TIME, times);
}

bool series_make_source(struct picture *source, const struct page_series *series)
{
    size_t planes = series_count(series, STACK_PLANE), times = series_count(series, STACK_TIME);
    char text[256];
    int length =
        snprintf(text, sizeof text, "ImageJ=1.11a\nimages=%zu\nslices=%zu\nframes=%zu\nhyperstack=true\n",
                 planes * times, planes, times);
    if (series->sides[2] > 0) {
        length += snprintf(text + length, sizeof text - (size_t)length, "spacing=%.7g\nunit=%.32s\n",
                           series->sides[2], *series->unit ? unit_for_imagej(series->unit) : "unit");
        source->metadata.resolution =
            (struct resolution){.x = 1 / series->sides[0], .y = 1 / series->sides[1]};
    }
    source->storage.pages = planes * times;
    return metadata_add(&source->metadata,
                        (struct extra){HOME_TIFF, "ImageDescription", DESCRIPTION_TAG, .type = TEXT_TYPE,
                                       .count = (size_t)length + 1},
                        text, (size_t)length + 1);
}
