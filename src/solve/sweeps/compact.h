/* Sweeps on a 16-bit change of x. A vector then holds twice the pixels of 32-bit samples, and four times
 * those of doubles. Their rounding is a share of the residual, so each run leaves less of it. */
#pragma once

#include "solve/kernels.h"
#include "solve/sweeps/sweeps.h"

/* One run can lower the residual by this factor, before rounding stops it. */
enum { COMPACT_REDUCTION = 55 };

struct compact {
    struct field *field;
    struct job *job;
    struct change_window *windows; /* These are null until the first run. */
    char *memory; /* All windows share this, since each alone would be rounded up to huge pages. */
    size_t workspaces;
    float *residuals;   /* Each sampled tile has one. */
    struct tiles large; /* A change exceeded LARGE_CHANGE in these tiles. */
    struct tile_lists large_lists;

    /* The rest describes the current run. */
    const struct sweeps *sweeps;
    change_kernel *kernel;
    double unit; /* A change of 1 is this many samples. */
};

/* Tells whether a field's sweeps can be compact at all. */
bool compact_suits(struct field_shape shape, double lambda);

/* Returns 0 if the sweeps cannot be compact. */
double compact_bytes(struct field_shape shape, double lambda, int threads);

/* Equals sweeps_run without slack, up to rounding. `compact` starts with only its field and job set. */
ths_status compact_run(struct compact *compact, const struct sweeps *sweeps);
void compact_free(struct compact *compact);
