#include "io/table/decimal.h"

#include <math.h>
#include <string.h>

enum { DOUBTFUL = 0 };

static bool holds(struct cell cell, char letter)
{
    return memchr(cell.text, letter, cell.length);
}

/* These clues settle a column in which every number, like 1.234, could be read in two ways. */
struct clues {
    bool comma, point;
    bool hundreds; /* A cell has a whole number of three digits, which would suit thousands beside it. */
};

static struct clues clues_in(const struct sheet *sheet, size_t column)
{
    struct clues clues = {0};
    for (size_t row = 0; row < sheet->rows; row++) {
        struct cell cell = sheet_cell(sheet, row, column);
        clues.comma |= holds(cell, ',');
        clues.point |= holds(cell, '.');
        clues.hundreds |= cell.length == 3 && cell_marks(cell);
    }
    return clues;
}

/* The column's own cells decide, then the sheet's, and then the custom that goes with the separator. */
static unsigned column_mark(const struct sheet *sheet, size_t column)
{
    unsigned needed = sheet->given.mark ? sheet->given.mark : sheet_needed_mark(sheet, column);
    if (needed)
        return needed;
    struct clues clues = clues_in(sheet, column);
    bool comma_is_customary = !sheet->mark && sheet->grid.separator == ';';
    if (clues.point) {
        bool may_set_thousands_apart = sheet->mark == MARK_COMMA || (comma_is_customary && clues.hundreds);
        return clues.comma || may_set_thousands_apart ? DOUBTFUL : MARK_POINT;
    }
    if (!clues.comma)
        return MARK_POINT;
    return comma_is_customary ? MARK_COMMA : sheet->mark;
}

static const char *fault_of(struct cell cell, unsigned mark, double value)
{
    if (!cell_marks(cell) || isinf(value))
        return "is no finite number; correct it, or leave the cell empty";
    if (mark == DOUBTFUL)
        return "may hold a decimal mark or set thousands apart; give --decimal point or --decimal comma";
    return "has the other decimal mark than the rest; use one throughout";
}

static ths_status read_number(const struct sheet *sheet, size_t row, size_t column, unsigned mark,
                              double *value, ths_error *error)
{
    const struct record *record = sheet_record(sheet, row);
    struct cell cell = grid_cell(&sheet->grid, record, column);
    *value = NAN;
    if (grid_kind(&sheet->grid, record, column) == CELL_MISSING || sheet_has_word(sheet, row, column))
        return THS_OK;
    bool is_clear = mark != DOUBTFUL || !(holds(cell, ',') || holds(cell, '.'));
    if (is_clear && cell_number(cell, mark == DOUBTFUL ? MARK_POINT : mark, value) && isfinite(*value)) {
        *value = *value == sheet->missing ? NAN : *value;
        return THS_OK;
    }
    return FAIL(error, THS_ERROR_DATA, "line %zu, column %zu: '%.*s' %s", record->line, column + 1,
                CELL_SHOWN(cell), fault_of(cell, mark, *value));
}

ths_status decimal_read_column(const struct sheet *sheet, size_t column, double *values, size_t stride,
                               ths_error *error)
{
    unsigned mark = column_mark(sheet, column);
    for (size_t row = 0; row < sheet->rows; row++)
        TRY(read_number(sheet, row, column, mark, &values[row * stride], error));
    return THS_OK;
}
