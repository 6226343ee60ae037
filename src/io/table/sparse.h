/* A matrix as compressed columns. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

struct entry {
    size_t row, column;
    double value;
};

/* As in ths_operator. One block of memory, which alloc_free() releases. */
struct sparse {
    size_t *starts, *indices;
    double *values;
};

/* From a list of entries in any order. Null if memory runs out. */
struct sparse *sparse_from_entries(const struct list *entries, size_t columns);
