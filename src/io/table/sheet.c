#include "io/table/sheet.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/table/cut.h"
#include "io/table/header.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static ths_status cut_with(struct sheet *sheet, char separator, ths_error *error)
{
    grid_free(&sheet->grid);
    layout_free(&sheet->layout);
    TRY(grid_cut(&sheet->grid, sheet->text.items, separator, SIZE_MAX, error));
    TRY(layout_find(&sheet->layout, &sheet->grid, error));
    sheet->layout.header = header_find(&sheet->layout, &sheet->grid);
    return THS_OK;
}

/* Excel reads a first line of "sep=;" as the separator. */
static char announced_separator(const char *text)
{
    if (strncasecmp(text, "sep=", 4) == 0 && strchr(",;\t|", text[4]))
        return text[4];
    return 0;
}

static bool every_row_is_one_number(const struct sheet *sheet)
{
    for (size_t i = sheet->layout.first; i < sheet->layout.end; i++) {
        struct cell whole = grid_record(&sheet->grid, i)->text;
        if (!cell_marks(whole) && cell_kind(whole) != CELL_MISSING)
            return false;
    }
    return true;
}

static bool every_row_has_a_comma(const struct sheet *sheet)
{
    for (size_t i = sheet->layout.first; i < sheet->layout.end; i++)
        if (grid_record(&sheet->grid, i)->count < 2)
            return false;
    return true;
}

static bool first_cells_count_rows(const struct sheet *sheet)
{
    double previous = NAN, value;
    for (size_t i = sheet->layout.first; i < sheet->layout.end; i++) {
        struct cell first = grid_cell(&sheet->grid, grid_record(&sheet->grid, i), 0);
        if (!cell_number(first, MARK_POINT, &value) || !(isnan(previous) || value == previous + 1))
            return false;
        previous = value;
    }
    return sheet->layout.end - sheet->layout.first > 2;
}

/* "1,5" is two cells under a header of two, and one number under a header of one. Without a header, the rows
 * or the user must tell. */
static ths_status settle_commas(struct sheet *sheet, ths_error *error)
{
    if (sheet_header(sheet) || !every_row_is_one_number(sheet))
        return THS_OK;
    bool could_be_pairs = every_row_has_a_comma(sheet);
    if (could_be_pairs && first_cells_count_rows(sheet) && sheet->given.mark != MARK_COMMA)
        return THS_OK;
    const struct record *first = grid_record(&sheet->grid, sheet->layout.first);
    if (could_be_pairs && sheet->layout.first == 0 && !sheet->given.mark)
        return FAIL(error, THS_ERROR_DATA,
                    "line %zu: is '%.*s' one number or two? Give --separator comma for two, or --decimal "
                    "comma for one",
                    first->line, CELL_SHOWN(first->text));
    return cut_with(sheet, 0, error);
}

static ths_status cut_text(struct sheet *sheet, ths_error *error)
{
    char separator = sheet->given.separator;
    if (!separator)
        separator = announced_separator(sheet->text.items);
    if (separator)
        return cut_with(sheet, separator, error);
    TRY(grid_find_separator(sheet->text.items, &separator, error));
    TRY(cut_with(sheet, separator, error));
    return separator == ',' ? settle_commas(sheet, error) : THS_OK;
}

static ths_status list_rows(struct sheet *sheet, struct warnings *warnings, ths_error *error)
{
    const struct sheet_layout *layout = &sheet->layout;
    sheet->records = alloc_zeroed(layout->end - layout->first, sizeof(size_t));
    if (!sheet->records)
        return FAIL_MEMORY(error);
    const struct record *skipped = NULL;
    for (size_t i = layout->first; i < layout->end; i++) {
        const struct record *record = grid_record(&sheet->grid, i);
        if (!layout_is_remark(layout, &sheet->grid, record))
            sheet->records[sheet->rows++] = i;
        else if (!skipped && !layout_is_comment(record))
            skipped = record;
    }
    if (skipped)
        warnings_add(warnings, "line %zu, '%.*s', and any like it are read as remarks, not as data",
                     skipped->line, CELL_SHOWN(skipped->text));
    return sheet->rows ? THS_OK : FAIL(error, THS_ERROR_DATA, "holds no row of numbers");
}

/* Tells whether the last record before the data could be a row with a mistake in its first number. */
static bool may_be_spoilt_row(const struct sheet *sheet, const struct record *record)
{
    const struct sheet_layout *layout = &sheet->layout;
    bool has_number = layout->width == 1 && layout->header > 0 && sheet_header(sheet) &&
                      (cell_has_digit(record->text) || grid_kind(&sheet->grid, record - 1, 0) == CELL_NUMBER);
    for (size_t column = 0; column < layout->width; column++)
        has_number |=
            layout->kinds[column] == CELL_NUMBER && grid_kind(&sheet->grid, record, column) == CELL_NUMBER;
    return has_number && !layout_is_comment(record);
}

static void warn_of_skipped_records(const struct sheet *sheet, struct warnings *warnings)
{
    const struct sheet_layout *layout = &sheet->layout;
    const struct record *after =
        layout->end < sheet->grid.records.count ? grid_record(&sheet->grid, layout->end) : NULL;
    if (after && !layout_is_comment(after))
        warnings_add(warnings, "line %zu, '%.*s', and any after it are read as a footer, not as data",
                     after->line, CELL_SHOWN(after->text));

    if (layout->passed_over)
        warnings_add(
            warnings,
            "line %zu, '%.*s', and those like it have no times, and are read as settings, not as data",
            layout->passed_over->line, CELL_SHOWN(layout->passed_over->text));

    const struct record *before = layout->first > 1 ? grid_record(&sheet->grid, layout->first - 1) : NULL;
    if (before && may_be_spoilt_row(sheet, before))
        warnings_add(warnings, "line %zu, '%.*s', and those before it are read as a heading, not as data",
                     before->line, CELL_SHOWN(before->text));
}

/* Returns the number of cells that most rows have, if there is one, by Boyer and Moore's vote. */
static size_t usual_count(const struct sheet *sheet)
{
    size_t count = 0, lead = 0;
    for (size_t row = sheet->rows; row-- > 0;) {
        count = lead ? count : sheet_record(sheet, row)->count;
        lead = sheet_record(sheet, row)->count == count ? lead + 1 : lead - 1;
    }
    return count;
}

/* Tells whether a cell without a name may be the digits after a decimal comma. */
static bool may_be_cut_in_numbers(const struct sheet *sheet)
{
    if (sheet->grid.separator != ',' || sheet->given.separator)
        return false;
    for (size_t row = 0; row < sheet->rows; row++)
        for (size_t column = 0; column < sheet->layout.width; column++)
            if (sheet->layout.kinds[column] == CELL_NUMBER &&
                cell_marks(sheet_cell(sheet, row, column)) == MARK_POINT)
                return false;
    return true;
}

/* Between blanks no cell can be empty, so there a short row is as doubtful as a long one. */
static ths_status check_widths(const struct sheet *sheet, ths_error *error)
{
    char separator = sheet->grid.separator;
    size_t expected = usual_count(sheet),
           named = sheet_header(sheet) && separator != ' ' ? sheet_header(sheet)->count : 0;
    if (named && (named > expected || may_be_cut_in_numbers(sheet)))
        expected = named;
    const char *remedy = separator == ','
                             ? "put quotes round any number with a comma in it, or give --separator comma"
                             : "write NA for a missing value, and quote any text";
    for (size_t row = 0; row < sheet->rows; row++) {
        const struct record *record = sheet_record(sheet, row);
        bool too_long = record->filled > expected, too_short = separator == ' ' && record->count < expected;
        if (too_long || too_short)
            return FAIL(error, THS_ERROR_DATA, "line %zu has %zu cells where %zu are expected; %s",
                        record->line, record->filled, expected, remedy);
    }
    return THS_OK;
}

/* Names count from the left, but for three cases. Between blanks, a leading "#" or "~A" names nothing, and a
 * date and its time are two cells under one name. And R gives its rows' names none. */
static ptrdiff_t shift_of_names(const struct sheet *sheet)
{
    const struct sheet_layout *layout = &sheet->layout;
    ptrdiff_t surplus = (ptrdiff_t)sheet_header(sheet)->count - (ptrdiff_t)layout->width;
    bool has_row_names =
        surplus == -1 && sheet_record(sheet, 0)->text.text[0] == '"' && layout->kinds[0] != CELL_TIME;
    bool has_split_time = layout->width > 1 && layout->kinds[1] == CELL_TIME;
    return has_row_names || (sheet->grid.separator == ' ' && (surplus >= -1 || has_split_time)) ? surplus : 0;
}

/* Reads the number from a line such as "NULL. -999.25" or "Missing value: -9999". A small count of missing
 * values is no such mark. */
static double declared_missing(const struct record *record)
{
    static const char *const words[] = {"null",    "nodata",    "no data",   "no_data",
                                        "missing", "fillvalue", "fill value"};
    char line[120];
    snprintf(line, sizeof line, "%.*s", (int)MIN(record->text.length, sizeof line), record->text.text);
    for (char *letter = line; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    for (size_t i = 0; i < COUNT(words); i++) {
        const char *word = strstr(line, words[i]), *number = word ? strpbrk(word, "0123456789") : NULL;
        if (!number)
            continue;
        double value = strtod(number - (number[-1] == '-'), NULL);
        if (value <= -9 || (value >= 99 && *number == '9'))
            return value;
    }
    return NAN;
}

static void find_missing_mark(struct sheet *sheet, struct warnings *warnings)
{
    sheet->missing = NAN;
    for (size_t i = 0; i < sheet->layout.header && isnan(sheet->missing); i++) {
        const struct record *record = grid_record(&sheet->grid, i);
        sheet->missing = declared_missing(record);
        if (!isnan(sheet->missing))
            warnings_add(warnings, "line %zu declares %.9g for a missing value, so that counts as missing",
                         record->line, sheet->missing);
    }
}

enum { EITHER_MARK = MARK_POINT | MARK_COMMA };

unsigned sheet_needed_mark(const struct sheet *sheet, size_t column)
{
    for (size_t row = 0; row < sheet->rows; row++) {
        unsigned marks = cell_marks(sheet_cell(sheet, row, column));
        if (marks && marks != EITHER_MARK)
            return marks;
    }
    return 0;
}

/* Returns the one mark that the sheet's numbers need, or 0 if they need none or both. */
static unsigned mark_shown(const struct sheet *sheet)
{
    unsigned marks = 0;
    for (size_t column = 0; column < sheet->layout.width; column++)
        if (sheet->layout.kinds[column] == CELL_NUMBER)
            marks |= sheet_needed_mark(sheet, column);
    return marks == EITHER_MARK ? 0 : marks;
}

ths_status sheet_parse(struct sheet *sheet, struct warnings *warnings, ths_error *error)
{
    TRY(cut_text(sheet, error));
    TRY(list_rows(sheet, warnings, error));
    warn_of_skipped_records(sheet, warnings);
    find_missing_mark(sheet, warnings);
    TRY(check_widths(sheet, error));
    if (sheet_header(sheet))
        sheet->name_shift = shift_of_names(sheet);
    sheet->mark = sheet->given.mark ? sheet->given.mark : mark_shown(sheet);
    return THS_OK;
}

void sheet_free(struct sheet *sheet)
{
    list_free(&sheet->text);
    grid_free(&sheet->grid);
    layout_free(&sheet->layout);
    alloc_free(sheet->records);
}

struct cell sheet_name(const struct sheet *sheet, size_t column)
{
    const struct record *header = sheet_header(sheet);
    bool names_fit =
        header && sheet->name_shift <= (layout_is_comment(header) || *header->text.text == '~' ? 1 : 0);
    return names_fit ? grid_cell(&sheet->grid, header, column + (size_t)sheet->name_shift)
                     : (struct cell){"", 0};
}
