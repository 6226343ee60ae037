#include "io/table/sparse.h"

struct sparse *sparse_from_entries(const struct list *entries, size_t columns)
{
    size_t count = entries->count;
    struct sparse *sparse =
        alloc_zeroed(1, sizeof *sparse + count * sizeof(double) + (count + columns + 2) * sizeof(size_t));
    if (!sparse)
        return NULL;
    sparse->values = (double *)(sparse + 1);
    sparse->indices = (size_t *)(sparse->values + count);
    sparse->starts = sparse->indices + count;

    /* Each column's place is kept one further on, where filling the column turns it into the next one's. */
    const struct entry *items = entries->items;
    for (size_t i = 0; i < count; i++)
        sparse->starts[items[i].column + 2]++;
    for (size_t column = 2; column < columns + 2; column++)
        sparse->starts[column] += sparse->starts[column - 1];
    for (size_t i = 0; i < count; i++) {
        size_t place = sparse->starts[items[i].column + 1]++;
        sparse->indices[place] = items[i].row;
        sparse->values[place] = items[i].value;
    }
    return sparse;
}
