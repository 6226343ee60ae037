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

static inline size_t volume_scratch_bytes(const struct volume *volume)
{
    return (5 * volume->width + 8) * sizeof(double);
}

struct volume_kernels {
    void (*update_duals)(const struct volume *volume, const struct iteration *iteration, size_t row,
                         void *scratch);
    void (*update_estimate)(const struct volume *volume, const struct iteration *iteration, size_t row,
                            void *scratch);
    /* Over-relaxes the row by `factor`, unless its residual is within `tol` times the weights. Tells whether
     * it did. */
    bool (*relax)(const struct volume *volume, size_t row, double factor, double tol, void *scratch);
    /* Leaves one channel's residuals at the start of the scratch. Tells whether any is over `tol` times its
     * weight. */
    bool (*residuals)(const struct volume *volume, size_t row, size_t channel, double tol, void *scratch);

    /* Sets the row's links from x, and tells whether any changed. */
    bool (*threshold)(const struct volume *volume, size_t row, void *scratch);
    double (*energy)(const struct volume *volume, size_t row, void *scratch);
};

const struct volume_kernels *volume_kernels_for(enum simd simd);
