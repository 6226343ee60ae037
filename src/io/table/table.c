#include "io/table/table.h"

#include "base/util.h"
#include "io/npy.h"
#include "io/table/market.h"
#include "io/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Working memory for a byte of text, in a table of short cells. */
enum { GRID_BYTES = 16, SHOWN = 40 };

#define SHOW(cell) (int)MIN((cell).length, SHOWN), (cell).text

static void put_value(const void *target, size_t place, double value)
{
    ((const struct table *)target)->array[place] = value;
}

static ths_status read_array(struct table *table, struct input *input, size_t max_memory, ths_error *error)
{
    struct npy npy;
    TRY(npy_read_header(input, &npy, error));
    if (npy.axes > 2)
        return FAIL(error, THS_ERROR_DATA, "the array has three axes, and must have one or two");
    TRY(market_allocate(npy.shape[0], npy.shape[1], max_memory, &table->array, error));
    table->rows = npy.shape[0];
    table->columns = npy.shape[1];
    return npy_read_values(input, &npy, put_value, table, error);
}

static const struct record *row_record(const struct table *table, size_t row)
{
    return grid_record(&table->grid, table->records[row]);
}

struct cell table_cell(const struct table *table, size_t row, size_t column)
{
    return table->array ? (struct cell){"", 0} : grid_cell(&table->grid, row_record(table, row), column);
}

/* The marks that some cell of the column needs. */
static unsigned needed_marks(const struct table *table, size_t column)
{
    unsigned needed = 0;
    for (size_t row = 0; row < table->rows && !needed; row++) {
        unsigned marks = cell_marks(table_cell(table, row, column));
        needed |= marks == (MARK_POINT | MARK_COMMA) ? 0 : marks;
    }
    return needed;
}

static ths_status cut_text(struct table *table, char separator, ths_error *error)
{
    grid_free(&table->grid);
    free(table->layout.kinds);
    table->layout.kinds = NULL;
    TRY(grid_cut(&table->grid, table->text.items, separator, SIZE_MAX, error));
    return layout_find(&table->layout, &table->grid, error);
}

/* Whether every row could also be one number with a comma in it, and the first cells do not count rows. */
static bool may_be_one_column(const struct table *table, bool *all_have_commas)
{
    bool counts = table->layout.end - table->layout.first > 2;
    double previous = NAN, value = 0;
    *all_have_commas = true;
    for (size_t i = table->layout.first; i < table->layout.end; i++) {
        const struct record *record = grid_record(&table->grid, i);
        if (!cell_marks(record->text) && cell_kind(record->text) != CELL_MISSING)
            return false;
        *all_have_commas &= record->count > 1;
        counts &= cell_number(grid_cell(&table->grid, record, 0), MARK_POINT, &value) &&
                  (isnan(previous) || value == previous + 1);
        previous = value;
    }
    return !counts || !*all_have_commas || table->given_mark == MARK_COMMA;
}

/* "1,5" is two cells under a header of two, and one number under a header of one. */
static ths_status settle_commas(struct table *table, ths_error *error)
{
    bool all_have_commas;
    if (table_has_header(table) || !may_be_one_column(table, &all_have_commas))
        return THS_OK;
    const struct record *first = grid_record(&table->grid, table->layout.first);
    if (all_have_commas && table->layout.first == 0 && !table->given_mark)
        return FAIL(error, THS_ERROR_DATA,
                    "line %zu: is '%.*s' one number or two? Give --separator comma for two, or --decimal "
                    "comma for one",
                    first->line, SHOW(first->text));
    return cut_text(table, 0, error);
}

static ths_status check_widths(const struct table *table, ths_error *error)
{
    const struct grid *grid = &table->grid;
    size_t named = table_has_header(table) ? grid_record(grid, table->layout.header)->count
                                           : row_record(table, 0)->count;
    for (size_t row = 0; row < table->rows; row++) {
        const struct record *record = row_record(table, row);
        size_t expected = grid->separator == ' ' ? row_record(table, 0)->count : named;
        if (record->filled > expected || (grid->separator == ' ' && record->count < expected))
            return FAIL(error, THS_ERROR_DATA, "line %zu has %zu cells where %zu are expected; %s",
                        record->line, record->filled, expected,
                        grid->separator == ',' ? "put quotes round any number with a comma in it"
                                               : "write NA for a missing value, and quote any text");
    }
    return THS_OK;
}

/* Whether the last record before the data could be a row with a mistake in its first number. */
static bool may_be_spoilt_row(const struct table *table, const struct record *record)
{
    bool has_number = table->columns == 1 && table->layout.header > 0;
    for (size_t column = 0; column < table->columns; column++)
        has_number |= table_kind(table, column) == CELL_NUMBER &&
                      grid_kind(&table->grid, record, column) == CELL_NUMBER;
    return has_number && !layout_is_comment(record);
}

static ths_status list_rows(struct table *table, struct warnings *warnings, ths_error *error)
{
    const struct layout *layout = &table->layout;
    table->records = alloc_zeroed(layout->end - layout->first, sizeof(size_t));
    if (!table->records)
        return FAIL_MEMORY(error);
    for (size_t i = layout->first; i < layout->end; i++)
        if (!layout_is_comment(grid_record(&table->grid, i)))
            table->records[table->rows++] = i;
    table->columns = layout->width;
    if (layout->end < table->grid.records.count && !layout_is_comment(grid_record(&table->grid, layout->end)))
        warnings_add(warnings, "line %zu, '%.*s', and any after it are read as a footer, not as data",
                     grid_record(&table->grid, layout->end)->line,
                     SHOW(grid_record(&table->grid, layout->end)->text));
    if (layout->first > 1 && may_be_spoilt_row(table, grid_record(&table->grid, layout->first - 1)))
        warnings_add(warnings, "line %zu, '%.*s', and those before it are read as a heading, not as data",
                     grid_record(&table->grid, layout->first - 1)->line,
                     SHOW(grid_record(&table->grid, layout->first - 1)->text));
    /* Between blanks, a leading "#" names nothing, and a date and its time are two cells under one name. */
    if (table->grid.separator == ' ' && table_has_header(table))
        table->name_shift =
            (ptrdiff_t)grid_record(&table->grid, layout->header)->count - (ptrdiff_t)table->columns;
    return check_widths(table, error);
}

static ths_status read_text(struct table *table, struct table_format format, struct warnings *warnings,
                            ths_error *error)
{
    const char *text = table->text.items;
    char separator = format.separator;
    if (size_product(table->text.count, GRID_BYTES) > format.max_memory)
        return FAIL(error, THS_ERROR_MEMORY,
                    "is too large for the memory limit; save it as NPY, or raise --max-memory");
    if (!separator && strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(",;\t|", text[4]))
        separator = text[4];
    bool is_given = separator;
    if (!is_given)
        TRY(grid_find_separator(text, &separator, error));
    table->given_mark = format.mark;
    TRY(cut_text(table, separator, error));
    if (separator == ',' && !is_given)
        TRY(settle_commas(table, error));
    TRY(list_rows(table, warnings, error));
    for (size_t column = 0; column < table->columns; column++)
        table->mark |= table_kind(table, column) == CELL_NUMBER ? needed_marks(table, column) : 0;
    table->mark = format.mark ? format.mark : table->mark == (MARK_POINT | MARK_COMMA) ? 0 : table->mark;
    return THS_OK;
}

ths_status table_read(struct table *table, struct input *input, struct table_format format,
                      struct warnings *warnings, ths_error *error)
{
    *table = (struct table){0};
    if (npy_recognises(input->head))
        return read_array(table, input, format.max_memory, error);
    if (memcmp(input->head, "PK\3\4", 4) == 0 || memcmp(input->head, "\xd0\xcf\x11\xe0", 4) == 0)
        return FAIL(error, THS_ERROR_DATA,
                    "is a workbook or an archive; save the table as CSV, or the array as NPY");
    TRY(input_read_all(input, &table->text, format.max_memory, error));
    TRY(text_decode(&table->text, &table->is_plain_utf8, error));
    if (!market_recognises(table->text.items))
        return read_text(table, format, warnings, error);
    ths_matrix matrix = {0};
    ths_status status = market_parse(table->text.items, format.max_memory, &matrix, error);
    list_free(&table->text);
    *table = (struct table){matrix.rows, matrix.columns, .array = matrix.data};
    return status;
}

void table_free(struct table *table)
{
    free(table->array);
    list_free(&table->text);
    grid_free(&table->grid);
    free(table->layout.kinds);
    free(table->records);
    *table = (struct table){0};
}

char *table_name(const struct table *table, size_t column)
{
    struct cell name = {"", 0};
    const struct record *header =
        table_has_header(table) ? grid_record(&table->grid, table->layout.header) : NULL;
    if (header && table->name_shift <= layout_is_comment(header))
        name = grid_cell(&table->grid, header, column + (size_t)table->name_shift);
    char numbered[32];
    if (!name.length)
        name = (struct cell){numbered, (size_t)snprintf(numbered, sizeof numbered, "column_%zu", column + 1)};
    return cell_copy(name);
}

/* Counts the columns that `compare` finds equal to `wanted`, and lists all names. */
static ths_status match_names(const struct table *table, const char *wanted,
                              int (*compare)(const char *, const char *), size_t *found, size_t *count,
                              char *listing, size_t size)
{
    *count = 0;
    *listing = '\0';
    for (size_t column = 0; column < table->columns; column++) {
        char *name = table_name(table, column);
        if (!name)
            return THS_ERROR_MEMORY;
        if (compare(name, wanted) == 0 && !(*count)++)
            *found = column;
        size_t used = strlen(listing);
        snprintf(listing + used, size - used, "%s%zu '%s'", column ? ", " : "", column + 1, name);
        free(name);
    }
    return THS_OK;
}

ths_status table_find(const struct table *table, const char *name, size_t *column, ths_error *error)
{
    char listing[800], *end;
    size_t count = 0, number = strtoul(name, &end, 10);
    *column = number - 1;
    if (!*end && number >= 1 && number <= table->columns)
        return THS_OK;
    for (int loose = 0; loose < 2 && !count; loose++)
        if (match_names(table, name, loose ? strcasecmp : strcmp, column, &count, listing, sizeof listing) !=
            THS_OK)
            return FAIL_MEMORY(error);
    if (count == 1)
        return THS_OK;
    return FAIL(error, THS_ERROR_DATA, "%s column '%s'; give a name or a number from: %s",
                count ? "has more than one" : "has no", name, listing);
}

/* The column's own cells decide, then the table's, and then the custom that goes with the separator. */
static unsigned column_mark(const struct table *table, size_t column)
{
    unsigned needed = table->given_mark ? table->given_mark : needed_marks(table, column);
    if (needed)
        return needed;
    bool has_comma = false, has_point = false, has_whole = false;
    for (size_t row = 0; row < table->rows; row++) {
        struct cell cell = table_cell(table, row, column);
        has_comma |= memchr(cell.text, ',', cell.length) != NULL;
        has_point |= memchr(cell.text, '.', cell.length) != NULL;
        has_whole |= cell.length == 3 && cell_marks(cell);
    }
    if (has_point)
        return has_comma || table->mark == MARK_COMMA ||
                       (has_whole && !table->mark && table->grid.separator == ';')
                   ? 0
                   : MARK_POINT;
    return !has_comma                     ? MARK_POINT
           : table->mark                  ? table->mark
           : table->grid.separator == ';' ? MARK_COMMA
                                          : 0;
}

static ths_status read_number(const struct table *table, size_t row, size_t column, unsigned mark,
                              double *value, ths_error *error)
{
    const struct record *record = row_record(table, row);
    struct cell cell = grid_cell(&table->grid, record, column);
    enum cell_kind kind = grid_kind(&table->grid, record, column);
    bool is_plain = !memchr(cell.text, ',', cell.length) && !memchr(cell.text, '.', cell.length);
    *value = NAN;
    if (kind == CELL_MISSING ||
        ((mark || is_plain) && cell_number(cell, mark ? mark : MARK_POINT, value) && isfinite(*value)))
        return THS_OK;
    const char *fault =
        !cell_marks(cell) || isinf(*value) ? "is no finite number; correct it, or leave the cell empty"
        : mark                             ? "has the other decimal mark than the rest; use one throughout"
               : "may hold a decimal mark or set thousands apart; give --decimal point or --decimal comma";
    return FAIL(error, THS_ERROR_DATA, "line %zu, column %zu: '%.*s' %s", record->line, column + 1,
                SHOW(cell), fault);
}

ths_status table_numbers(const struct table *table, size_t column, double *values, size_t stride,
                         ths_error *error)
{
    unsigned mark = table->array ? 0 : column_mark(table, column);
    for (size_t row = 0; row < table->rows; row++)
        if (table->array)
            values[row * stride] = table->array[row * table->columns + column];
        else
            TRY(read_number(table, row, column, mark, &values[row * stride], error));
    return THS_OK;
}
