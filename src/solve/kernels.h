/* The vector kernels. kernels/table.c is compiled once for each instruction set and precision. */
#pragma once

#include "base/machine.h"
#include "solve/field.h"

/* How far a tile's residual r is from the certificate |r| <= tol w. */
enum { RESIDUAL_ABOVE = 1, RESIDUAL_FAR_ABOVE = 2 };

/* The search keeps, cell by cell and in float, these planes of `channels` each, and then the weights. */
enum { SEARCH_U, SEARCH_V, SEARCH_B, SEARCH_RIGHT, SEARCH_DOWN, SEARCH_PLANES };

static inline size_t search_cell_size(struct field_shape shape)
{
    return (size_t)(SEARCH_PLANES * shape.channels + shape.weighted) * CELL;
}

/* One iteration of the search, on duals q that are stored before they are scaled:
 *   q <- carry q + D v, or 0 where its squares sum to more than `limit`
 *   u' = u + (spread div q + pull w (b - u)) / (1 + pull w);   v = u + leap (u' - u) */
struct search_step {
    float carry, limit, spread, pull, leap;
};

/* A row of the search's state. Without a row above, `above` has zero duals; without one below, `below` is
 * the row itself, so that the lower duals stay zero. Each row is followed by one more cell that can be read. */
struct search_row {
    const float *above, *below;
    float *row;
    size_t width;
    int channels;
    bool weighted;
};

struct kernels {
    void (*get_row)(const struct field *field, enum plane plane, size_t y, double *row);
    void (*put_row)(const struct field *field, enum plane plane, size_t y, const double *row);

    /* Moves row y's pixels of one parity by factors[cell] times their Gauss-Seidel step. */
    void (*relax)(const struct field *field, size_t y, int parity, struct span cells, const float *factors);

    /* Sets bits in levels[cell] where a residual in row y exceeds tol w, or far w. */
    void (*measure)(const struct field *field, size_t y, struct span cells, double tol, double far,
                    uint8_t *levels);

    /* omega = H(D x) on row y's links. Returns how many flipped. */
    size_t (*threshold)(const struct field *field, size_t y, struct span cells);

    /* Adds row y's energy to energies[cell]. */
    void (*energy)(const struct field *field, size_t y, struct span cells, double *energies);

    /* Starts a row of the search's state from these columns of b; the first is a cell's first. */
    void (*search_load)(const struct field *field, size_t y, struct span columns, float *state);

    /* x = u on these columns, from a row of the state that starts at column `origin`. The columns start at a
     * cell's start or middle, and end at one or at the row's end. */
    void (*search_store)(const struct field *field, size_t y, struct span columns, size_t origin,
                         const float *state);

    /* Only in the float tables. */
    void (*search)(const struct search_row *row, const struct search_step *step);
};

const struct kernels *kernels_for(enum simd simd, bool wide);
