/* A table of text, as a logger or a spreadsheet writes it: its cells, and which of them are the data. */
#pragma once

#include "base/warnings.h"
#include "io/table/layout.h"

/* A dialect is what the user said of a sheet's format. */
struct dialect {
    char separator; /* With 0 the separator is detected. */
    unsigned mark;  /* This is MARK_POINT or MARK_COMMA. With 0 the mark is detected. */
};

struct sheet {
    struct list text;
    bool is_plain_utf8;
    struct dialect given;
    struct cell_grid grid;
    struct sheet_layout layout;
    size_t rows;
    size_t *records;      /* Each row has the index of its record. */
    ptrdiff_t name_shift; /* A column's name is the header's cell at column + name_shift. */
    unsigned mark;        /* The numbers show this decimal mark; 0 means that they do not tell. */
    double missing;       /* The preamble declares this number as missing; NaN means none. */
};

/* Fills the sheet from its `text` and `given`. Call sheet_free even after a failure. */
ths_status sheet_parse(struct sheet *sheet, struct warnings *warnings, ths_error *error);
void sheet_free(struct sheet *sheet);

static inline const struct record *sheet_record(const struct sheet *sheet, size_t row)
{
    return grid_record(&sheet->grid, sheet->records[row]);
}

static inline struct cell sheet_cell(const struct sheet *sheet, size_t row, size_t column)
{
    return grid_cell(&sheet->grid, sheet_record(sheet, row), column);
}

/* Returns the record with the names, or null. */
static inline const struct record *sheet_header(const struct sheet *sheet)
{
    return sheet->layout.header < sheet->layout.first ? grid_record(&sheet->grid, sheet->layout.header)
                                                      : NULL;
}

/* Returns an empty cell if the column has no name. */
struct cell sheet_name(const struct sheet *sheet, size_t column);

/* Returns the decimal mark of the column's first cell that is a number with only one of the two marks, or
 * 0. */
unsigned sheet_needed_mark(const struct sheet *sheet, size_t column);

/* A word among numbers stands for a missing value. A word with a digit in it is a mistake. */
static inline bool sheet_has_word(const struct sheet *sheet, size_t row, size_t column)
{
    return grid_kind(&sheet->grid, sheet_record(sheet, row), column) == CELL_TEXT &&
           !cell_has_digit(sheet_cell(sheet, row, column));
}
