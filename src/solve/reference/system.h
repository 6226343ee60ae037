/* The linear system in plain arrays of doubles, for the solvers that work on the whole picture. */
#pragma once

#include "base/alloc.h"
#include "solve/field.h"

struct system {
    struct field *field;
    double *x, *b; /* Each holds one whole channel after another. */
    double *w;
    double *row;
};

double system_bytes(struct field_shape shape);

/* Copies the field's planes into memory from `arena`. Returns false if that fails. */
bool system_load(struct system *system, struct field *field, struct arena *arena);

/* Writes x back to the field. */
void system_store(struct system *system);

/* out = W (target - v) - lambda D^T diag(1 - omega) D v on one channel: the residual of v if `target` is b,
 * and -A v if it is null. */
void system_residual(const struct system *system, const double *target, const double *v, double *out);
