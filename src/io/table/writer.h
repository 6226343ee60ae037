/* Writing text tables in the style of one that was read, so that they open where it did. */
#pragma once

#include "io/table/table.h"

struct writer {
    FILE *file;
    char separator;
    bool decimal_comma;
    const char *line_end;
    size_t cells; /* in the current line */
};

/* Starts a file. The text is UTF-8, with a byte order mark if the table's was marked or was not UTF-8. */
struct writer writer_like(const struct table *table, FILE *file);

/* A cell of text, which no spreadsheet will take for a formula. */
void writer_text(struct writer *writer, const char *text, const char *suffix);
void writer_number(struct writer *writer, double number);
void writer_end_line(struct writer *writer);

/* Writes the whole table, and lets `add` put more cells on the header (row SIZE_MAX) and on each row. */
ths_status writer_extend(const struct table *table, FILE *file,
                         void (*add)(struct writer *writer, size_t row, const void *context),
                         const void *context, ths_error *error);
