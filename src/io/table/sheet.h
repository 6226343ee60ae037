/* A table of text, as a logger or a spreadsheet writes it: its cells, and which of them are the data. */
#pragma once

#include "base/warnings.h"
#include "io/table/layout.h"

/* What the user said of it. */
struct dialect {
    char separator; /* 0: detect it */
    unsigned mark;  /* MARK_POINT or MARK_COMMA; 0: detect it */
};

struct sheet {
    struct list text;
    bool is_plain_utf8;
    struct dialect given;
    struct grid grid;
    struct layout layout;
    size_t rows;
    size_t *records;      /* of each row */
    ptrdiff_t name_shift; /* from a column to its name's place in the header */
    unsigned mark;        /* that the numbers show; 0 if they do not tell */
    double missing; /* the number that the preamble declares for a missing value; NaN if there is none */
};

/* Finds the rest from the sheet's text and what was given. Call sheet_free even after a failure. */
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

/* The record with the names; null if there is none. */
static inline const struct record *sheet_header(const struct sheet *sheet)
{
    return sheet->layout.header < sheet->layout.first ? grid_record(&sheet->grid, sheet->layout.header)
                                                      : NULL;
}

/* Empty if the column has none. */
struct cell sheet_name(const struct sheet *sheet, size_t column);

/* The decimal mark of the column's first cell that is a number with only one of the two; 0 if there is none.
 */
unsigned sheet_needed_mark(const struct sheet *sheet, size_t column);

/* A word among numbers stands for a missing value. With a digit in it, it is a mistake. */
static inline bool sheet_has_word(const struct sheet *sheet, size_t row, size_t column)
{
    return grid_kind(&sheet->grid, sheet_record(sheet, row), column) == CELL_TEXT &&
           !cell_has_digit(sheet_cell(sheet, row, column));
}
