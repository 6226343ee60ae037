#include "io/table/writer.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

static const char *line_end_of(const char *text)
{
    const char *end = strpbrk(text, "\r\n");
    if (!end || *end == '\n')
        return "\n";
    return end[1] == '\n' ? "\r\n" : "\r";
}

static bool has_decimal_commas(const struct sheet *sheet)
{
    if (sheet->mark)
        return sheet->mark == MARK_COMMA;
    return sheet->grid.separator == ';' && !strchr(sheet->text.items, '.');
}

/* A sheet of one column has no separator, and gets one that its text does not hold. Decimal commas need
 * semicolons. */
static char separator_for(const struct table_writing *writing)
{
    const struct sheet *sheet = writing->like->sheet;
    if (writing->separator == '\t')
        return '\t';
    if (!sheet)
        return ',';
    if (!sheet->grid.separator)
        return strchr(sheet->text.items, ',') ? ';' : ',';
    if (writing->separator && !strchr(",;", sheet->grid.separator))
        return has_decimal_commas(sheet) ? ';' : ',';
    return sheet->grid.separator;
}

struct table_writer writer_start(const struct table_writing *writing)
{
    const struct sheet *sheet = writing->like->sheet;
    if (!sheet)
        return (struct table_writer){writing->file, separator_for(writing), false, "\n", 0};
    if (!sheet->is_plain_utf8)
        fputs("\xef\xbb\xbf", writing->file);
    return (struct table_writer){writing->file, separator_for(writing), has_decimal_commas(sheet),
                                 line_end_of(sheet->text.items), 0};
}

static void start_cell(struct table_writer *writer)
{
    if (writer->cells++)
        fputc(writer->separator, writer->file);
}

/* Tells whether a spreadsheet would compute the cell. A number with a sign is only a number. */
static bool is_formula(struct cell cell)
{
    return cell.length && strchr("=+-@\t\r", *cell.text) && !cell_marks(cell);
}

void writer_text(struct table_writer *writer, const char *text, const char *suffix)
{
    bool quoted = strpbrk(text, (char[]){'"', '\r', '\n', writer->separator, '\0'}) ||
                  (!*text && writer->separator == ' ');
    bool formula = is_formula((struct cell){text, *suffix && *text ? 1 : strlen(text)});
    start_cell(writer);
    fprintf(writer->file, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text; text++)
        fprintf(writer->file, *text == '"' ? "\"%c" : "%c", *text);
    fprintf(writer->file, "%s%s", suffix, quoted ? "\"" : "");
}

void writer_number(struct table_writer *writer, double number)
{
    char text[40];
    snprintf(text, sizeof text, "%.15g", number + 0.0);
    char *point = writer->decimal_comma ? strchr(text, '.') : NULL;
    if (point)
        *point = ',';
    start_cell(writer);
    fprintf(writer->file, point && writer->separator == ',' ? "\"%s\"" : "%s", text);
}

void writer_end_line(struct table_writer *writer)
{
    fputs(writer->line_end, writer->file);
    writer->cells = 0;
}

static ths_status write_names(struct table_writer *writer, const struct table *table, ths_error *error)
{
    for (size_t column = 0; column < table->columns; column++) {
        char *name = table_name(table, column);
        if (!name)
            return FAIL_MEMORY(error);
        writer_text(writer, name, "");
        alloc_free(name);
    }
    return THS_OK;
}

/* Short records are padded, so that the new cells stand under their names. */
static void pad(struct table_writer *writer, size_t width)
{
    while (writer->separator != ' ' && writer->cells < width)
        start_cell(writer);
}

/* A cell that had quotes keeps them, and its inner ones are doubled already. */
static void copy_cell(struct table_writer *writer, struct cell cell, bool had_quotes, bool is_name)
{
    bool quoted = had_quotes || memchr(cell.text, writer->separator, cell.length) ||
                  memchr(cell.text, '"', cell.length);
    start_cell(writer);
    fprintf(writer->file, "%s%s", quoted ? "\"" : "", is_name && is_formula(cell) ? "'" : "");
    for (size_t i = 0; i < cell.length; i++)
        fprintf(writer->file, cell.text[i] == '"' && !had_quotes ? "\"%c" : "%c", cell.text[i]);
    fputs(quoted ? "\"" : "", writer->file);
}

static bool names_a_formula(const struct sheet *sheet)
{
    for (size_t column = 0; column < sheet->layout.width; column++)
        if (is_formula(sheet_name(sheet, column)))
            return true;
    return false;
}

static void copy_record(struct table_writer *writer, const struct sheet *sheet, size_t index)
{
    const struct cell_grid *grid = &sheet->grid;
    const struct record *record = grid_record(grid, index);
    bool is_prose = layout_is_comment(record) && index != sheet->layout.header;
    bool has_names = index == sheet->layout.header && sheet_header(sheet);
    bool keeps_separator = (!grid->separator || grid->separator == writer->separator) && !record->has_stamp;
    if (is_prose || (keeps_separator && !(has_names && names_a_formula(sheet)))) {
        fwrite(record->text.text, 1, record->text.length, writer->file);
        writer->cells = record->count;
        return;
    }

    for (size_t column = 0; column < (has_names && sheet->name_shift ? sheet->layout.width : record->count);
         column++) {
        struct cell cell = has_names ? sheet_name(sheet, column) : grid_whole_cell(grid, record, column);
        copy_cell(writer, cell, cell.length && cell.text > record->text.text && cell.text[-1] == '"',
                  has_names);
    }
}

static size_t widest_record(const struct sheet *sheet)
{
    size_t width = sheet->layout.width;
    for (size_t i = sheet->layout.header; i < sheet->layout.end; i++)
        if (i == sheet->layout.header || !layout_is_comment(grid_record(&sheet->grid, i)))
            width = MAX(width, grid_record(&sheet->grid, i)->count);
    return width;
}

/* Copies the records from *next up to `end` as they are. */
static void copy_records(struct table_writer *writer, const struct sheet *sheet, size_t *next, size_t end)
{
    for (; *next < end; ++*next) {
        copy_record(writer, sheet, *next);
        writer_end_line(writer);
    }
}

static ths_status extend_sheet(const struct table_writing *writing, add_cells_fn *add, const void *context)
{
    const struct sheet *sheet = writing->like->sheet;
    struct table_writer writer = writer_start(writing);
    size_t next = 0, width = sheet->name_shift && sheet->grid.separator != writer.separator
                                 ? sheet->layout.width
                                 : widest_record(sheet);
    copy_records(&writer, sheet, &next, sheet->layout.header);
    if (sheet_header(sheet))
        copy_record(&writer, sheet, next++);
    else
        TRY(write_names(&writer, writing->like, writing->error));
    pad(&writer, width);
    add(&writer, HEADER_ROW, context);
    writer_end_line(&writer);

    for (size_t row = 0; row < sheet->rows; row++) {
        copy_records(&writer, sheet, &next, sheet->records[row]);
        copy_record(&writer, sheet, next++);
        pad(&writer, width);
        add(&writer, row, context);
        writer_end_line(&writer);
    }
    copy_records(&writer, sheet, &next, sheet->grid.records.count);
    return THS_OK;
}

static ths_status extend_numbers(const struct table_writing *writing, add_cells_fn *add, const void *context)
{
    const struct numbers *numbers = writing->like->numbers;
    struct table_writer writer = writer_start(writing);
    TRY(write_names(&writer, writing->like, writing->error));
    add(&writer, HEADER_ROW, context);
    writer_end_line(&writer);

    for (size_t row = 0; row < numbers->rows; row++) {
        for (size_t column = 0; column < numbers->columns; column++)
            writer_number(&writer, *numbers_at(numbers, row, column));
        add(&writer, row, context);
        writer_end_line(&writer);
    }
    return THS_OK;
}

ths_status writer_extend(const struct table_writing *writing, add_cells_fn *add, const void *context)
{
    return (writing->like->sheet ? extend_sheet : extend_numbers)(writing, add, context);
}
