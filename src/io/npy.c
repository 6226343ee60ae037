#include "io/npy.h"

#include "base/util.h"

#include <ctype.h>
#include <string.h>

#define MAGIC "\x93NUMPY"

enum { MAGIC_SIZE = 6, MAX_HEADER = 4096, ALIGNMENT = 64, BATCH = 2048 };

bool npy_recognises(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, MAGIC, MAGIC_SIZE) == 0;
}

/* Returns the start of the value of `key` in the header's Python dictionary, or an empty text. */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static ths_status parse_type(const char *type, struct npy *npy, ths_error *error)
{
    if (!*type || !strchr("<>|=", type[0]) || !type[1] || !strchr("biufc", type[1]))
        return FAIL(error, THS_ERROR_DATA, "the array holds no plain numbers; save it with astype(float)");
    if (type[1] == 'c')
        return FAIL(error, THS_ERROR_DATA, "the array is complex, and only real data can be used");
    size_t size = strtoul(type + 2, NULL, 10);
    if ((size != 1 || type[1] == 'f') && size != 2 && size != 4 && size != 8)
        return FAIL(error, THS_ERROR_DATA,
                    "the array's numbers have an unusual size; save it with astype(float)");
    npy->is_boolean = type[1] == 'b';
    npy->format = (struct number_format){type[1] == 'f'   ? NUMBER_FLOAT
                                         : type[1] == 'i' ? NUMBER_SIGNED
                                                          : NUMBER_UNSIGNED,
                                         size, type[0] == '>' || (type[0] == '=' && HOST_IS_BIG_ENDIAN)};
    return THS_OK;
}

static ths_status parse_shape(const char *text, struct npy *npy, ths_error *error)
{
    for (text += strspn(text, "( "); isdigit((unsigned char)*text); text += strspn(text, "L, ")) {
        if (npy->axes == NPY_MAX_AXES)
            return FAIL(error, THS_ERROR_DATA, "the array has more than %d axes", NPY_MAX_AXES);
        char *end;
        npy->shape[npy->axes++] = strtoul(text, &end, 10);
        text = end;
    }
    return *text == ')' ? THS_OK : FAIL(error, THS_ERROR_DATA, "damaged NPY: the header gives no shape");
}

static size_t value_count(const struct npy *npy)
{
    return size_product(size_product(npy->shape[0], npy->shape[1]), npy->shape[2]);
}

ths_status npy_read_header(struct input *input, struct npy *npy, ths_error *error)
{
    uint8_t start[MAGIC_SIZE + 2], length_bytes[4];
    char header[MAX_HEADER + 1] = "";
    TRY(input_read(input, start, sizeof start, error));
    size_t length_size = start[MAGIC_SIZE] == 1 ? 2 : 4;
    TRY(input_read(input, length_bytes, length_size, error));
    size_t length = (size_t)bytes_get(length_bytes, length_size, false);
    if (length > MAX_HEADER)
        return FAIL(error, THS_ERROR_DATA, "the NPY header is too long for an array of plain numbers");
    TRY(input_read(input, header, length, error));
    *npy = (struct npy){.fortran_order = *value_of(header, "fortran_order") == 'T', .shape = {1, 1, 1}};
    TRY(parse_type(value_of(header, "descr"), npy, error));
    TRY(parse_shape(value_of(header, "shape"), npy, error));
    if (!value_count(npy))
        return FAIL(error, THS_ERROR_DATA, "the array is empty");
    return input_expect(input, size_product(value_count(npy), npy->format.size), error);
}

static size_t row_major_place(const struct npy *npy, size_t i)
{
    const size_t *shape = npy->shape;
    if (!npy->fortran_order)
        return i;
    return (i % shape[0] * shape[1] + i / shape[0] % shape[1]) * shape[2] + i / shape[0] / shape[1];
}

ths_status npy_read_values(struct input *input, const struct npy *npy,
                           void (*put)(const void *target, size_t place, double value), const void *target,
                           ths_error *error)
{
    uint8_t bytes[BATCH * sizeof(double)];
    for (size_t first = 0, total = value_count(npy); first < total; first += BATCH) {
        size_t count = MIN(BATCH, total - first);
        TRY(input_read(input, bytes, count * npy->format.size, error));
        for (size_t i = 0; i < count; i++)
            put(target, row_major_place(npy, first + i),
                bytes_number(bytes + i * npy->format.size, npy->format));
    }
    return THS_OK;
}

/* The shape is given apart, since it may have more axes than are read. */
static void write_header(FILE *file, const struct npy *npy, const size_t *shape)
{
    static const char kinds[] = {[NUMBER_UNSIGNED] = 'u', [NUMBER_SIGNED] = 'i', [NUMBER_FLOAT] = 'f'};
    char header[2 * ALIGNMENT], order = npy->format.big_endian ? '>' : '<';
    int length = snprintf(header, sizeof header, "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (",
                          npy->format.size == 1 ? '|' : order,
                          npy->is_boolean ? 'b' : kinds[npy->format.kind], npy->format.size);
    for (int axis = 0; axis < npy->axes; axis++)
        length += snprintf(header + length, sizeof header - (size_t)length, "%zu,", shape[axis]);
    int size = 2 * ALIGNMENT - MAGIC_SIZE - 4;
    fprintf(file, MAGIC "\1%c%c%c%s)}%*s\n", 0, size, 0, header, size - length - 3, "");
}

void npy_write(FILE *file, const char *type, int axes, const size_t *shape, const void *data)
{
    struct npy npy = {
        {*type == 'f' ? NUMBER_FLOAT : NUMBER_UNSIGNED, (size_t)(type[1] - '0'), HOST_IS_BIG_ENDIAN},
        .axes = axes};
    size_t count = 1;
    for (int axis = 0; axis < axes; axis++)
        count *= shape[axis];
    write_header(file, &npy, shape);
    fwrite(data, npy.format.size, count, file);
}

void npy_write_values(FILE *file, const struct npy *npy, double (*get)(const void *source, size_t place),
                      const void *source)
{
    write_header(file, npy, npy->shape);
    for (size_t i = 0; i < value_count(npy); i++) {
        uint8_t bytes[sizeof(double)];
        bytes_put_number(bytes, npy->format, get(source, i));
        fwrite(bytes, 1, npy->format.size, file);
    }
}
