/* A matrix file is a table that is read as A or B. */
#pragma once

#include "cli/settings.h"
#include "io/table/table.h"

struct matrix_file {
    const char *path;
    bool may_be_sparse;
    struct table table;
    ths_matrix matrix; /* An array is used where it lies. A sparse table gives only the shape. */
};

/* Call table_free on the table even after a failure. */
ths_status matrix_load(struct matrix_file *file, const struct settings *settings, struct arena *arena,
                       ths_error *error);

/* Turns a B of one row into a column, and refuses shapes that do not fit. */
ths_status matrix_match_shapes(const struct matrix_file *a, struct matrix_file *b, ths_error *error);
