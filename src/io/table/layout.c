#include "io/table/layout.h"

#include "base/util.h"

#include <string.h>

enum { MAX_UNIT_ROWS = 2, MAX_STRAY_ROWS = 3 };

bool layout_is_comment(const struct record *record)
{
    const char *text = record->text.text;
    return (text[0] == '#' && (record->text.length == 1 || text[1] == ' ' || text[1] == '#')) ||
           strncmp(text, "//", 2) == 0;
}

/* One pass over the cells, so that a single long record costs no more than its length. */
static bool vote_on_kinds(struct layout *layout, const struct grid *grid, size_t first, size_t end)
{
    size_t width = 0;
    for (size_t i = first; i < end; i++)
        if (!layout_is_comment(grid_record(grid, i)))
            width = MAX(width, grid_record(grid, i)->filled);
    size_t(*votes)[CELL_KINDS] = alloc_zeroed(width, sizeof *votes);
    free(layout->kinds);
    layout->kinds = alloc_zeroed(width, 1);
    layout->width = width;
    bool ready = votes && layout->kinds;
    for (size_t i = first; ready && i < end; i++) {
        const struct record *record = grid_record(grid, i);
        for (size_t column = 0; !layout_is_comment(record) && column < record->filled; column++)
            votes[column][grid_kind(grid, record, column)]++;
    }
    for (size_t column = 0; ready && column < width; column++) {
        votes[column][CELL_MISSING] = 0;
        for (enum cell_kind kind = CELL_NUMBER; kind < CELL_KINDS; kind++)
            if (votes[column][kind] > votes[column][layout->kinds[column]])
                layout->kinds[column] = (uint8_t)kind;
    }
    free(votes);
    return ready;
}

/* The first cell that should hold a number or a time, and is not missing, decides. So a mistake further along
 * the row is reported, and the row is not taken for a header. */
static bool is_data(const struct layout *layout, const struct grid *grid, size_t index)
{
    const struct record *record = grid_record(grid, index);
    bool has_text = false;
    if (layout_is_comment(record))
        return false;
    for (size_t column = 0; column < MIN(layout->width, record->filled); column++) {
        enum cell_kind kind = grid_kind(grid, record, column), usual = layout->kinds[column];
        if (kind != CELL_MISSING && (usual == CELL_NUMBER || usual == CELL_TIME))
            return kind == usual;
        has_text |= kind != CELL_MISSING;
    }
    return !has_text || record->count >= layout->width;
}

static size_t last_number_column(const struct layout *layout)
{
    size_t column = layout->width;
    while (column > 0 && layout->kinds[column - 1] != CELL_NUMBER)
        column--;
    return column;
}

/* A rule under the header, or the units of what has none. */
static bool is_dashes(const struct record *record)
{
    return strspn(record->text.text, "-=,;|\t ") >= record->text.length;
}

/* pandas heads a plain array with ",0,1,2". */
static bool counts_columns(const struct grid *grid, const struct record *record)
{
    double number = 0;
    for (size_t column = 1; column < record->count; column++)
        if (!cell_number(grid_cell(grid, record, column), MARK_POINT, &number) ||
            number != (double)column - 1)
            return false;
    return record->count > 1 && !grid_cell(grid, record, 0).length;
}

/* A preamble may hold a few short rows of numbers, such as a count, before the header. */
static size_t find_first(const struct layout *layout, const struct grid *grid)
{
    size_t count = grid->records.count, needed = last_number_column(layout);
    size_t first = count && counts_columns(grid, grid_record(grid, 0));
    while (first < count) {
        size_t end = first + is_dashes(grid_record(grid, first));
        while (end < count && end - first <= MAX_STRAY_ROWS && is_data(layout, grid, end) &&
               grid_record(grid, end)->count < needed)
            end++;
        if (end == count || is_data(layout, grid, end))
            return first + is_dashes(grid_record(grid, first));
        first = end + 1;
    }
    return first;
}

static bool is_unit(struct cell cell)
{
    static const char units[] =
        "s sec second seconds ms us ns min h hz khz mhz v volt volts mv ma amp amps ampere w kw kwh "
        "ohm pa kpa hpa mbar bar psi m mm cm nm km g kg db dbm deg degc celsius rad rpm ppm % ts";
    if (cell.length == 1 && *cell.text == 'v') /* a name; the volt is V */
        return false;
    bool bracketed = cell.length && strchr("([", *cell.text);
    return bracketed || (cell.length && strspn(cell.text, "-=") >= cell.length) ||
           cell_is_among(cell, units) ||
           (cell.length <= 6 &&
            (memchr(cell.text, '/', cell.length) || memmem(cell.text, cell.length, "\xc2", 1)));
}

/* Above 0 for a row of units, and 0 where it could be either, as "time,V" and "Sequence,Volt" can. */
static int units_over_names(const struct grid *grid, const struct record *record, size_t width)
{
    int units = 0, others = 0;
    for (size_t column = 0; column < MIN(width, record->filled); column++) {
        struct cell cell = grid_cell(grid, record, column);
        *(is_unit(cell) ? &units : &others) += cell.length > 0;
    }
    return units ? units - others : -1;
}

/* A header reaches most of the data's width. A setting such as "Points,1000" holds a number, and is none. */
static bool may_be_header(const struct layout *layout, const struct grid *grid, size_t index,
                          bool numbers_allowed)
{
    const struct record *record = grid_record(grid, index);
    for (size_t column = 0; !numbers_allowed && column < MIN(layout->width, record->filled); column++)
        if (grid_kind(grid, record, column) == CELL_NUMBER)
            return false;
    return 2 * record->filled > last_number_column(layout) && (record->count > 1 || layout->width == 1);
}

static size_t find_header(const struct layout *layout, const struct grid *grid)
{
    size_t first = layout->first;
    for (size_t below = MIN(MAX_UNIT_ROWS, first ? first - 1 : 0); below > 0; below--)
        if (may_be_header(layout, grid, first - below - 1, false) &&
            units_over_names(grid, grid_record(grid, first - below - 1), layout->width) <= 0 &&
            units_over_names(grid, grid_record(grid, first - below), layout->width) >= 0)
            return first - below - 1;
    return first && may_be_header(layout, grid, first - 1, first == 1 || layout->width > 2) ? first - 1
                                                                                            : first;
}

ths_status layout_find(struct layout *layout, const struct grid *grid, ths_error *error)
{
    size_t count = grid->records.count;
    *layout = (struct layout){.end = count};
    if (!vote_on_kinds(layout, grid, count / 2, count))
        return FAIL_MEMORY(error);
    if (!last_number_column(layout) && !vote_on_kinds(layout, grid, MIN(1, count), count))
        return FAIL_MEMORY(error);
    layout->first = find_first(layout, grid);
    while (layout->end > layout->first && !is_data(layout, grid, layout->end - 1))
        layout->end--;
    if (!vote_on_kinds(layout, grid, layout->first, layout->end))
        return FAIL_MEMORY(error);
    if (!last_number_column(layout))
        return FAIL(error, THS_ERROR_DATA, "holds no column of numbers%s",
                    count ? "; remove any units or signs from the cells, or give --separator" : "");
    layout->header = find_header(layout, grid);
    return THS_OK;
}

void layout_free(struct layout *layout)
{
    free(layout->kinds);
    layout->kinds = NULL;
}
