/* A table that holds nothing but numbers. */
#pragma once

#include "base/error.h"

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
