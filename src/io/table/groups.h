/* The rows of a long table, sorted into groups by the text of one column. */
#pragma once

#include "io/table/table.h"

struct row_group {
    char *name;
    const size_t *rows; /* The rows are in rising order. */
    size_t count;
};

struct groups {
    struct row_group *all; /* The groups are in the order of their first rows. */
    size_t count, largest;
    size_t *rows;
};

/* With a column of SIZE_MAX, all rows are one group without a name. Call groups_free even after a failure. */
ths_status groups_find(struct groups *groups, const struct table *table, size_t column, ths_error *error);
void groups_free(struct groups *groups);

/* A part shows a group as a table of its own, which borrows from the whole. The struct must not move. */
struct table_part {
    struct table table;
    struct sheet sheet;
    struct numbers numbers;
    void *memory; /* The caller frees this. */
};

ths_status group_as_table(struct table_part *part, const struct table *whole, const struct row_group *group,
                          ths_error *error);
