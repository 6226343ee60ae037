/* A table from a text file, an NPY array or a Matrix Market file. */
#pragma once

#include "io/input.h"
#include "io/table/layout.h"
#include "io/warnings.h"

struct table_format {
    char separator; /* 0: detect it */
    unsigned mark;  /* MARK_POINT or MARK_COMMA; 0: detect it */
    size_t max_memory;
};

struct table {
    size_t rows, columns;
    double *array; /* row by row, if the file is no text table; then all below is zero */

    struct list text;
    bool is_plain_utf8;
    struct grid grid;
    struct layout layout;
    size_t *records;      /* of each row */
    ptrdiff_t name_shift; /* from a column to its name's place in the header */
    unsigned given_mark;
    unsigned mark; /* that the table's numbers show; 0 if they do not tell */
};

/* Call table_free even after a failure. */
ths_status table_read(struct table *table, struct input *input, struct table_format format,
                      struct warnings *warnings, ths_error *error);
void table_free(struct table *table);

static inline enum cell_kind table_kind(const struct table *table, size_t column)
{
    return table->array ? CELL_NUMBER : table->layout.kinds[column];
}

static inline bool table_has_header(const struct table *table)
{
    return table->layout.header < table->layout.first;
}

/* Empty in an array. */
struct cell table_cell(const struct table *table, size_t row, size_t column);

/* The header's name for a column, or "column_N". To be freed; null if memory runs out. */
char *table_name(const struct table *table, size_t column);

/* Finds a column by its name or its number from 1. If there is none, the message lists those there are. */
ths_status table_find(const struct table *table, const char *name, size_t *column, ths_error *error);

/* Reads a column into values[row * stride], with NaN for what is missing. */
ths_status table_numbers(const struct table *table, size_t column, double *values, size_t stride,
                         ths_error *error);
