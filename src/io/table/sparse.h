/* A matrix as compressed columns. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

struct entry {
    size_t row, column;
    double value;
};

/* The arrays are those of ths_operator. They share one block with the struct, which alloc_free() releases. */
struct sparse {
    size_t *starts, *indices;
    double *values;
};

/* The entries may be in any order. Returns null if memory runs out. */
struct sparse *sparse_from_entries(const struct list *entries, size_t columns);
