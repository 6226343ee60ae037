/* Writing text tables in the style of one that was read, so that they open where it did. */
#pragma once

#include "io/table/format.h"

struct table_writer {
    FILE *file;
    char separator;
    bool decimal_comma;
    const char *line_end;
    size_t cells; /* The current line has this many so far. */
};

/* Starts a file. The text is UTF-8, with a byte order mark if the table's was marked or was not UTF-8. */
struct table_writer writer_start(const struct table_writing *writing);

/* Writes a cell of text so that no spreadsheet will take it for a formula. */
void writer_text(struct table_writer *writer, const char *text, const char *suffix);
void writer_number(struct table_writer *writer, double number);
void writer_end_line(struct table_writer *writer);

/* Puts more cells on a row, or on the header if `row` is HEADER_ROW. */
#define HEADER_ROW SIZE_MAX
typedef void add_cells_fn(struct table_writer *writer, size_t row, const void *context);

/* Writes the whole table that was read, with what `add` puts after each row. */
ths_status writer_extend(const struct table_writing *writing, add_cells_fn *add, const void *context);
