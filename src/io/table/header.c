/* The record just above the data has the names, unless it only says more of them, as units do. */
#include "io/table/header.h"

#include "base/util.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* This many rows, of units and the like, may lie between the names and the data. */
enum { MOST_ROWS_UNDER_NAMES = 3 };

static bool is_unit(struct cell cell)
{
    static const char units[] =
        "s sec second seconds ms us ns min h hz khz mhz v volt volts mv ma amp amps ampere w kw kwh "
        "ohm pa kpa hpa mbar bar psi m mm cm nm km g kg db dbm deg degc celsius rad rpm ppm % ts rn "
        "#yr yr mo dy hr mn degt ft";
    if (!cell.length || (cell.length == 1 && *cell.text == 'v')) /* "v" is a name; the volt is "V". */
        return false;
    bool is_bracketed = strchr("([", *cell.text), is_rule = strspn(cell.text, "-=") >= cell.length;
    bool has_sign =
        cell.length <= 6 && (memchr(cell.text, '/', cell.length) || memchr(cell.text, '\xc2', cell.length));
    size_t digits = strspn(cell.text, "0123456789");
    /* A format is a width and a type, as in 14n. */
    bool is_format = digits && digits + 1 == cell.length && strchr("sdn", cell.text[digits]);
    return is_format || is_bracketed || is_rule || has_sign || cell_is_among(cell, units);
}

/* These count the kinds of cell that a record has above the key columns. */
struct header_counts {
    size_t filled, units, repeats;
    size_t values; /* This counts numbers, except channel numbers in rising order. */
    bool leads_with_unit;
};

static struct header_counts survey(const struct sheet_layout *layout, const struct cell_grid *grid,
                                   const struct record *record)
{
    struct header_counts cells = {.leads_with_unit = is_unit(grid_cell(grid, record, layout->lead))};
    struct cell last = {"", 0};
    double number, last_number = -1;
    for (size_t column = 0; column < MIN(layout->width, record->filled); column++) {
        struct cell cell = grid_cell(grid, record, column);
        if (!layout->is_key[column] || !cell.length)
            continue;
        cells.filled++;
        cells.units += is_unit(cell);
        cells.repeats += cell.length == last.length && memcmp(cell.text, last.text, cell.length) == 0;
        last = cell;
        if (grid_kind(grid, record, column) != CELL_NUMBER)
            continue;
        bool is_channel = cell_number(cell, MARK_POINT, &number) && number == floor(number) &&
                          number > last_number && (last_number >= 0 || number <= 1);
        cells.values += !is_channel;
        last_number = is_channel ? number : last_number;
    }
    return cells;
}

/* Tells whether a record may only describe the names above it. "time,V" and "Sequence,Volt" could also be
 * names. */
static bool may_say_more(const struct sheet_layout *layout, struct header_counts cells)
{
    return (cells.units && 2 * cells.units >= cells.filled) || cells.leads_with_unit || cells.repeats ||
           cells.filled < layout->keys;
}

static bool has_only_names(const struct sheet_layout *layout, struct header_counts cells)
{
    bool has_units = 2 * cells.units > cells.filled || (cells.leads_with_unit && cells.units > 1);
    return cells.filled == layout->keys && !has_units && !cells.repeats && !cells.values;
}

/* A title is one cell, and a setting such as "Points,1000" has a number. */
static bool may_be_header(const struct sheet_layout *layout, const struct cell_grid *grid, size_t index)
{
    const struct record *record = grid_record(grid, index);
    struct header_counts cells = survey(layout, grid, record);
    bool is_setting =
        (cells.values && index > 0 && layout->width <= 2) || strncasecmp(record->text.text, "sep=", 4) == 0;
    return cells.filled && (record->filled > 1 || layout->width == 1 || (index == 0 && record->count > 1)) &&
           !is_setting;
}

/* Between blanks, the sign of a comment is a cell too. */
static bool is_comment_with_names(const struct sheet_layout *layout, const struct cell_grid *grid,
                                  size_t index)
{
    const struct record *record = grid_record(grid, index);
    size_t words = record->filled - (grid->separator == ' ');
    if (layout->width == 1)
        return !memchr(record->text.text + 2, ' ', MAX(record->text.length, 2) - 2) &&
               record->text.length > 2;
    return words == layout->width || (words + 1 == layout->width && layout->kinds[1] == CELL_TIME);
}

static size_t names_above(const struct sheet_layout *layout, const struct cell_grid *grid, size_t lowest)
{
    for (size_t index = lowest; index > 0 && lowest - index < MOST_ROWS_UNDER_NAMES; index--) {
        if (!may_say_more(layout, survey(layout, grid, grid_record(grid, index))))
            break;
        if (has_only_names(layout, survey(layout, grid, grid_record(grid, index - 1))) &&
            !layout_is_comment(grid_record(grid, index - 1)))
            return index - 1;
    }
    return lowest;
}

size_t header_find(const struct sheet_layout *layout, const struct cell_grid *grid)
{
    size_t below = layout->first;
    while (below > 0 && layout_is_comment(grid_record(grid, below - 1)))
        below--;
    if (below > 0) {
        size_t names = names_above(layout, grid, below - 1);
        if (may_be_header(layout, grid, names))
            return names;
    }
    for (size_t index = layout->first; index > below && layout->first - index <= MOST_ROWS_UNDER_NAMES;
         index--) {
        bool is_units =
            index - 1 > below && survey(layout, grid, grid_record(grid, index - 1)).units > layout->keys / 2;
        if (!is_units && is_comment_with_names(layout, grid, index - 1))
            return index - 1;
    }
    return layout->first;
}
