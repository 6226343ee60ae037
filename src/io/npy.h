/* NumPy's array files. */
#pragma once

#include "io/bytes.h"
#include "io/input.h"

enum { NPY_MAX_AXES = 3 };

struct npy {
    struct number_format format;
    bool is_boolean, fortran_order;
    int axes;
    size_t shape[NPY_MAX_AXES]; /* Entries past the last axis are 1. */
};

bool npy_recognises(const uint8_t head[HEAD_SIZE]);
ths_status npy_read_header(struct input *input, struct npy *npy, ths_error *error);

/* Gives `put` each value, with its place in row-major order. */
ths_status npy_read_values(struct input *input, const struct npy *npy,
                           void (*put)(const void *target, size_t place, double value), const void *target,
                           ths_error *error);

/* Writes a row-major array in the machine's byte order. `type` is "u1", "u4", "f4" or "f8". */
void npy_write(FILE *file, const char *type, int axes, const size_t *shape, const void *data);

/* Writes an array of any type, with the values that `get` gives in row-major order. */
void npy_write_values(FILE *file, const struct npy *npy, double (*get)(const void *source, size_t place),
                      const void *source);
