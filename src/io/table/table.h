/* The columns of a file, whether it held an array of numbers or a sheet of text. */
#pragma once

#include "io/npy.h"
#include "io/table/sheet.h"

struct numbers {
    size_t rows, columns;
    double *values; /* The values lie row by row. */
};

/* Allocates the values, if they fit in the limit. The caller frees them. */
ths_status numbers_allocate(struct numbers *numbers, size_t rows, size_t columns, size_t max_memory,
                            ths_error *error);

static inline double *numbers_at(const struct numbers *numbers, size_t row, size_t column)
{
    return numbers->values + row * numbers->columns + column;
}

/* A sparse matrix has compressed columns, as in ths_operator. The arrays share one block with the struct,
 * which alloc_free() releases. */
struct sparse {
    size_t *starts, *indices;
    double *values;
};

struct table {
    size_t rows, columns;
    struct numbers *numbers; /* A table has one of `numbers`, `sheet` and `sparse`. */
    struct sheet *sheet;
    /* Only a reading with keeps_sparse gives this. The functions below do not take it. */
    struct sparse *sparse;
    double rate;                       /* A sound has this many rows a second; other tables have 0. */
    int sound_format;                  /* This is libsndfile's code. */
    struct npy array;                  /* Only an NPY sets this. */
    const struct table_format *format; /* The table was read from this format. */
    char left_out[80];                 /* This names what else the file holds, each with a space before it. */
};

/* Each makes the table the owner of its part, even if it fails. */
ths_status table_of_numbers(struct table *table, struct numbers numbers, ths_error *error);
ths_status table_of_sheet(struct table *table, struct sheet sheet, ths_error *error);

void table_free(struct table *table);

static inline enum cell_kind table_kind(const struct table *table, size_t column)
{
    return table->sheet ? table->sheet->layout.kinds[column] : CELL_NUMBER;
}

/* Returns the header's name for a column or "column_N", or null if memory runs out. The caller frees it. */
char *table_name(const struct table *table, size_t column);

/* Finds a column by its name or its number from 1. If there is none, the message lists those there are. */
ths_status table_find(const struct table *table, const char *name, size_t *column, ths_error *error);

/* Reads a column into values[row * stride], with NaN for what is missing. */
ths_status table_numbers(const struct table *table, size_t column, double *values, size_t stride,
                         ths_error *error);
