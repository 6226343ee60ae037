#include "io/table/numbers.h"

#include "base/alloc.h"
#include "base/util.h"

ths_status numbers_allocate(struct numbers *numbers, size_t rows, size_t columns, size_t max_memory,
                            ths_error *error)
{
    if (size_product(size_product(rows, columns), sizeof(double)) > max_memory)
        return FAIL(error, THS_ERROR_MEMORY,
                    "%zu x %zu numbers are over the memory limit; raise --max-memory", rows, columns);
    *numbers = (struct numbers){rows, columns, alloc_bulk(rows * columns, sizeof(double))};
    return numbers->values ? THS_OK : FAIL_MEMORY(error);
}
