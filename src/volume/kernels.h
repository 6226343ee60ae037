/* These are the vector kernels on a volume's rows. kernels/table.c is compiled once for each instruction
 * set. */
#pragma once

#include "base/cpu.h"
#include "volume/volume.h"

/* This holds the primal-dual method's state, in arrays shaped like b, and one iteration's factors. */
struct iteration {
    float *u, *ahead;   /* These are the estimate and its extrapolation. */
    float *duals[AXES]; /* A dual is 0 on a link that is cut or missing. */
    float carry, limits[AXES], spreads[AXES], pull, extrapolation;
};

/* A restriction takes one channel of a line of blocks to the first coarse level. */
struct restriction {
    size_t first_row, rows, planes, channel;
    const uint32_t *nodes; /* Each voxel of the volume has a node, or 0. */
    double *targets;
};

/* The scratch has room for five rows of doubles. Each starts on a cache line, and has a margin after it. */
static inline size_t volume_scratch_stride(size_t width)
{
    size_t line = CACHE_LINE / sizeof(double);
    return line * divide_up(width + 2, line);
}

static inline size_t volume_scratch_bytes(const struct volume *volume)
{
    return 5 * volume_scratch_stride(volume->width) * sizeof(double);
}

struct volume_kernels {
    void (*update_duals)(const struct volume *volume, const struct iteration *iteration, size_t row,
                         void *scratch);
    void (*update_estimate)(const struct volume *volume, const struct iteration *iteration, size_t row,
                            void *scratch);
    /* Over-relaxes the row by `factor`, unless its residual is within `tol` times the weights. Tells whether
     * it did. */
    bool (*relax)(const struct volume *volume, size_t row, double factor, double tol, void *scratch);
    /* Adds the residuals to their nodes' targets. Returns the largest residual over its weight. */
    double (*restrict_residuals)(const struct volume *volume, const struct restriction *restriction,
                                 void *scratch);
    /* Sets the row's links from x, and tells whether any changed. */
    bool (*threshold)(const struct volume *volume, size_t row, void *scratch);
    double (*energy)(const struct volume *volume, size_t row, void *scratch);
};

const struct volume_kernels *volume_kernels_for(enum simd simd);
