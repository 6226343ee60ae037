/* NPY arrays as tables: (rows) or (rows, columns). */
#include "io/npy.h"
#include "io/table/format.h"

static void put_value(const void *numbers, size_t place, double value)
{
    ((const struct numbers *)numbers)->values[place] = value;
}

static ths_status read_array(struct table *table, const struct table_reading *reading)
{
    struct npy npy;
    struct numbers numbers;
    TRY(npy_read_header(reading->input, &npy, reading->error));
    if (npy.axes > 2)
        return FAIL(reading->error, THS_ERROR_DATA, "the array has three axes, and must have one or two");
    TRY(numbers_allocate(&numbers, npy.shape[0], npy.shape[1], reading->max_memory, reading->error));
    TRY(table_of_numbers(table, numbers, reading->error));
    table->array = npy;
    bool is_as_held = npy.format.kind == NUMBER_FLOAT && npy.format.size == sizeof(double) &&
                      npy.format.big_endian == HOST_IS_BIG_ENDIAN && !npy.fortran_order;
    if (is_as_held)
        return input_read(reading->input, table->numbers->values,
                          table->rows * table->columns * sizeof(double), reading->error);
    return npy_read_values(reading->input, &npy, put_value, table->numbers, reading->error);
}

static double get_value(const void *numbers, size_t place)
{
    return ((const struct numbers *)numbers)->values[place];
}

static ths_status write_array(const struct numbers *numbers, const struct table_writing *writing)
{
    const struct npy *old = &writing->like->array;
    if (writing->replaces_it && old->axes && old->shape[1] == numbers->columns) {
        npy_write_values(writing->file, old, get_value, numbers);
        return THS_OK;
    }
    npy_write(writing->file, "f8", numbers->columns > 1 ? 2 : 1, (size_t[]){numbers->rows, numbers->columns},
              numbers->values);
    return THS_OK;
}

const struct table_format npy_format = {.name = "NPY",
                                        .extensions = "npy",
                                        .recognises = npy_recognises,
                                        .read = read_array,
                                        .write = write_array};
