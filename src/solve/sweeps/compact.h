/* Sweeps on a 16-bit change of x. A vector then holds twice the pixels of 32-bit samples, and four times
 * those of doubles. Their rounding is a share of the residual, so each run leaves less of it. */
#pragma once

#include "solve/kernels.h"
#include "solve/sweeps/sweeps.h"

/* The factor by which one run can lower the residual, before it meets its own rounding. */
enum { COMPACT_REDUCTION = 55 };

struct compact {
    struct field *field;
    struct job *job;
    struct window *windows; /* null until the first run */
    char *memory;           /* of all windows: each alone would be rounded up to huge pages */
    size_t desks;
    float *residuals;   /* of the tiles that are sampled */
    struct tiles large; /* where a change was */
    struct tile_lists large_lists;

    /* Of the present run. */
    const struct sweeps *sweeps;
    change_kernel *kernel;
    double unit; /* in samples */
};

/* Whether a field's sweeps can be compact at all. */
bool compact_suits(struct field_shape shape, double lambda);

/* 0 if they cannot. */
double compact_bytes(struct field_shape shape, double lambda, int threads);

/* As sweeps_run without slack, but for rounding. `compact` starts with only its field and job set. */
ths_status compact_run(struct compact *compact, const struct sweeps *sweeps);
void compact_free(struct compact *compact);
