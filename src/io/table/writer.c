#include "io/table/writer.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

struct writer writer_like(const struct table *table, FILE *file)
{
    struct writer writer = {file, ',', false, "\n", 0};
    if (table->array)
        return writer;
    const char *end = strpbrk(table->text.items, "\r\n");
    if (end && *end == '\r')
        writer.line_end = end[1] == '\n' ? "\r\n" : "\r";
    writer.decimal_comma = table->mark ? table->mark == MARK_COMMA
                                       : table->grid.separator == ';' && !strchr(table->text.items, '.');
    writer.separator = table->grid.separator;
    if (!writer.separator)
        writer.separator = strchr(table->text.items, ',') ? ';' : ',';
    if (!table->is_plain_utf8)
        fputs("\xef\xbb\xbf", file);
    return writer;
}

static void start_cell(struct writer *writer)
{
    if (writer->cells++)
        fputc(writer->separator, writer->file);
}

void writer_text(struct writer *writer, const char *text, const char *suffix)
{
    bool quoted = strpbrk(text, (char[]){'"', '\r', '\n', writer->separator, '\0'}) ||
                  (!*text && writer->separator == ' ');
    bool formula = *text && strchr("=+-@\t\r", *text) &&
                   (*suffix || cell_kind((struct cell){text, strlen(text)}) != CELL_NUMBER);
    start_cell(writer);
    fprintf(writer->file, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text; text++)
        fprintf(writer->file, *text == '"' ? "\"%c" : "%c", *text);
    fprintf(writer->file, "%s%s", suffix, quoted ? "\"" : "");
}

void writer_number(struct writer *writer, double number)
{
    char text[40];
    snprintf(text, sizeof text, "%.15g", number + 0.0);
    char *point = writer->decimal_comma ? strchr(text, '.') : NULL;
    if (point)
        *point = ',';
    start_cell(writer);
    fprintf(writer->file, point && writer->separator == ',' ? "\"%s\"" : "%s", text);
}

void writer_end_line(struct writer *writer)
{
    fputs(writer->line_end, writer->file);
    writer->cells = 0;
}

static ths_status write_names(struct writer *writer, const struct table *table, ths_error *error)
{
    for (size_t column = 0; column < table->columns; column++) {
        char *name = table_name(table, column);
        if (!name)
            return FAIL_MEMORY(error);
        writer_text(writer, name, "");
        free(name);
    }
    return THS_OK;
}

/* Short records are padded, so that the new cells stand under their names. */
static void pad(struct writer *writer, size_t width)
{
    while (writer->separator != ' ' && writer->cells < width)
        start_cell(writer);
}

static void copy_record(struct writer *writer, const struct record *record)
{
    fwrite(record->text.text, 1, record->text.length, writer->file);
    writer->cells = record->count;
}

static size_t widest_record(const struct table *table)
{
    size_t width = table->columns;
    for (size_t i = table->layout.header; i < table->layout.end; i++)
        if (i == table->layout.header || !layout_is_comment(grid_record(&table->grid, i)))
            width = MAX(width, grid_record(&table->grid, i)->count);
    return width;
}

static void copy_records(struct writer *writer, const struct table *table, size_t *next, size_t end)
{
    for (; *next < end; ++*next) {
        copy_record(writer, grid_record(&table->grid, *next));
        writer_end_line(writer);
    }
}

ths_status writer_extend(const struct table *table, FILE *file,
                         void (*add)(struct writer *writer, size_t row, const void *context),
                         const void *context, ths_error *error)
{
    struct writer writer = writer_like(table, file);
    size_t next = 0, width = widest_record(table);
    copy_records(&writer, table, &next, table->layout.header);
    if (table_has_header(table))
        copy_record(&writer, grid_record(&table->grid, next++));
    else
        TRY(write_names(&writer, table, error));
    pad(&writer, width);
    add(&writer, SIZE_MAX, context);
    writer_end_line(&writer);
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t column = 0; table->array && column < table->columns; column++)
            writer_number(&writer, table->array[row * table->columns + column]);
        if (!table->array) {
            copy_records(&writer, table, &next, table->records[row]);
            copy_record(&writer, grid_record(&table->grid, next++));
        }
        pad(&writer, width);
        add(&writer, row, context);
        writer_end_line(&writer);
    }
    copy_records(&writer, table, &next, table->grid.records.count);
    return THS_OK;
}
