#include "cli/signal/missing.h"

#include "base/util.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool read_marker(const struct list *markers, size_t index, double *value)
{
    const char *text = ((const char **)markers->items)[index];
    struct cell cell = {text, strlen(text)};
    return cell_number(cell, MARK_POINT, value) || cell_number(cell, MARK_COMMA, value);
}

ths_status missing_check(const struct list *markers, ths_error *error)
{
    double value;
    for (size_t i = 0; i < markers->count; i++) {
        const char *text = ((const char **)markers->items)[i];
        if (!read_marker(markers, i, &value) && cell_has_digit((struct cell){text, strlen(text)}))
            return FAIL_USAGE(error, "--missing needs a number, not '%s'; a word is missing by itself", text);
    }
    return THS_OK;
}

/* Markers are all nines, the end of a 16-bit range, or an instrument's stand-in for infinity. */
static bool looks_like_marker(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.7g", fabs(value));
    bool is_nines = fabs(value) >= 99 && !text[strspn(text, "9.")];
    return is_nines || value == INT16_MIN || value == INT16_MAX || value == UINT16_MAX || fabs(value) >= 1e30;
}

/* Returns the greatest value, or with a sign of -1 the least, if it lies further from the others than they
 * spread. Otherwise returns NaN. */
static double lone_extreme(const struct signals *signals, size_t i, double sign)
{
    double top = -INFINITY, next = -INFINITY, bottom = INFINITY;
    for (size_t row = 0; row < signals->table.rows; row++) {
        double value = sign * signals->data[row * signals->count + i];
        next = value > top ? top : value < top && value > next ? value : next;
        top = value > top ? value : top;
        bottom = value < bottom ? value : bottom;
    }
    return isfinite(next) && top - next > next - bottom ? sign * top : NAN;
}

static void warn_of_words(const struct signals *signals, const struct signal_column *column,
                          struct warnings *warnings)
{
    const struct sheet *sheet = signals->table.sheet;
    for (size_t row = 0; sheet && row < sheet->rows; row++)
        if (sheet_has_word(sheet, row, column->index)) {
            warnings_add(warnings, "line %zu: '%.*s', and any other word under '%s', counts as missing",
                         sheet_record(sheet, row)->line, CELL_SHOWN(sheet_cell(sheet, row, column->index)),
                         column->name);
            return;
        }
}

void missing_apply(const struct list *markers, const struct signals *signals, size_t i,
                   struct warnings *warnings)
{
    double marker;
    for (size_t index = 0; index < markers->count; index++) {
        if (!read_marker(markers, index, &marker))
            continue;
        /* An array of floats has rounded the marker. */
        double as_float = fabs(marker) < 1e38 ? (float)marker : marker;
        for (size_t at = i; at < signals->table.rows * signals->count; at += signals->count)
            if (signals->data[at] == marker || signals->data[at] == as_float)
                signals->data[at] = NAN;
    }
    warn_of_words(signals, &signals->columns[i], warnings);
    for (int sign = -1; !signals->table.sound_format && sign <= 1; sign += 2) {
        double extreme = lone_extreme(signals, i, sign);
        if (looks_like_marker(extreme))
            warnings_add(
                warnings,
                "%.9g under '%s' looks like a mark for a missing value; if it is, give --missing=%.9g",
                extreme, signals->columns[i].name, extreme);
    }
}
