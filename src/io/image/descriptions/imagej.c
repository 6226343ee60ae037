/* ImageJ's description, which is lines of KEY=VALUE. `min` and `max` are the samples that it shows as black
 * and white. `cf` names a calibration function with the coefficients c0, c1 and so on, and 0 is the straight
 * line. */
#include "io/image/descriptions/descriptions.h"
#include "io/path.h"

#include <math.h>
#include <string.h>

#define CALIBRATION_KEYS "cf c0 c1 c2 c3 c4 c5 c6 vunit zeroclip"

static double value_of(const char *text, const char *line_start)
{
    const char *line = strstr(text, line_start);
    return line ? strtod(line + strlen(line_start), NULL) : NAN;
}

/* NaN if the line stays as it is. */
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
