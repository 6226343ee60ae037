#include "io/table/units.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

/* A unit has at most this many bytes. */
enum { LONGEST_UNIT = 8 };

#define MINUS_SIGN "\xe2\x88\x92"

static const char *const currencies[] = {"$",  "\xe2\x82\xac", "\xc2\xa3", "\xc2\xa5", "\xe2\x82\xb9",
                                         "R$", "US$",          "CHF"};

struct quantity {
    struct cell number, unit;
    bool is_negative; /* A minus stands before the currency. */
};

static bool starts_with(struct cell cell, const char *word)
{
    return cell.length >= strlen(word) && memcmp(cell.text, word, strlen(word)) == 0;
}

static struct cell after(struct cell cell, size_t skipped)
{
    struct cell rest = {cell.text + skipped, cell.length - skipped};
    while (starts_with(rest, " ") || starts_with(rest, "\xc2\xa0")) {
        size_t blank = *rest.text == ' ' ? 1 : 2;
        rest = (struct cell){rest.text + blank, rest.length - blank};
    }
    return rest;
}

/* A unit starts with none of a number's own letters, and has a digit only at its end, as in m/s2. */
static struct quantity unit_behind(struct cell cell)
{
    size_t length = starts_with(cell, MINUS_SIGN) ? strlen(MINUS_SIGN) : 0;
    while (length < cell.length && strchr("0123456789+-.,'", cell.text[length]))
        length++;
    struct cell unit = after(cell, length);
    bool is_unit = unit.length && unit.length <= LONGEST_UNIT &&
                   !cell_has_digit((struct cell){unit.text, unit.length - 1}) &&
                   !strchr("0123456789()<>*?", *unit.text);
    return (struct quantity){{cell.text, length}, {unit.text, is_unit ? unit.length : 0}, false};
}

/* The unit is empty if the cell is no number with a unit. */
static struct quantity quantity_of(struct cell cell)
{
    struct quantity quantity = unit_behind(cell);
    struct cell rest = after(cell, starts_with(cell, "-"));
    for (size_t i = 0; i < COUNT(currencies); i++)
        if (starts_with(rest, currencies[i]))
            quantity = (struct quantity){after(rest, strlen(currencies[i])),
                                         {rest.text, strlen(currencies[i])},
                                         starts_with(cell, "-")};
    quantity.unit.length *= quantity.unit.length && cell_marks(quantity.number);
    return quantity;
}

struct column {
    struct cell unit;
    size_t with_unit, others; /* The others have a digit, but not this unit. */
};

static bool is_same(struct cell a, struct cell b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

/* The later half of the records is past any preamble. */
static void survey(const struct cell_grid *grid, struct column *columns)
{
    for (size_t i = grid->records.count / 2; i < grid->records.count; i++) {
        const struct record *record = grid_record(grid, i);
        for (size_t c = 0; c < record->filled; c++) {
            struct cell cell = grid_cell(grid, record, c);
            if (columns[c].others || !cell_has_digit(cell))
                continue;
            struct cell unit = cell_marks(cell) || grid_kind(grid, record, c) == CELL_TIME
                                   ? (struct cell){"", 0}
                                   : quantity_of(cell).unit;
            if (!columns[c].with_unit)
                columns[c].unit = unit;
            bool agrees = unit.length && is_same(unit, columns[c].unit);
            columns[c].with_unit += agrees;
            columns[c].others += !agrees;
        }
    }
}

/* A minus before the currency cannot be cut out of the text, so such numbers are spelled anew. */
static bool replace_cell(struct cell_grid *grid, size_t index, struct quantity quantity)
{
    struct cell number = quantity.number;
    if (!grid->whole_cells.count &&
        !list_append(&grid->whole_cells, grid->cells.items, grid->cells.count, sizeof number))
        return false;
    if (quantity.is_negative) {
        char *text = arena_take(&grid->spellings, number.length + 2, 1);
        if (!text)
            return false;
        *text = '-';
        memcpy(text + 1, number.text, number.length);
        number = (struct cell){text, number.length + 1};
    }
    ((struct cell *)grid->cells.items)[index] = number;
    ((uint8_t *)grid->kinds.items)[index] = CELL_NUMBER;
    return true;
}

bool units_cut_off(struct cell_grid *grid)
{
    size_t width = 1;
    for (size_t i = 0; i < grid->records.count; i++)
        width = MAX(width, grid_record(grid, i)->filled);
    struct column *columns = alloc_zeroed(width, sizeof *columns);
    bool has_room = columns;
    if (has_room)
        survey(grid, columns);
    for (size_t i = 0; has_room && i < grid->records.count; i++) {
        const struct record *record = grid_record(grid, i);
        for (size_t c = 0; has_room && c < record->filled; c++) {
            if (columns[c].others || columns[c].with_unit < 2)
                continue;
            struct quantity quantity = quantity_of(grid_cell(grid, record, c));
            if (is_same(quantity.unit, columns[c].unit))
                has_room = replace_cell(grid, record->first + c, quantity);
        }
    }
    alloc_free(columns);
    return has_room;
}
