/* The vector kernels. kernels/table.c, change.c and search.c are compiled once for each instruction set and
 * precision. */
#pragma once

#include "base/cpu.h"
#include "solve/layout.h"
#include "solve/multigrid/graph.h"
#include "solve/sweeps/window.h"

/* A row of a patch holds, for each channel, HALF_PATCH even pixels and then as many odd ones. */
enum { HALF_PATCH = 128, PATCH_WIDTH = 2 * HALF_PATCH };

/* A range holds the rows or columns from `from` up to but without `to`. */
struct index_range {
    size_t from, to;
};

/* This is the part of a half sweep that lies in one row. */
struct half_sweep {
    size_t y;
    int parity;
    struct cell_list cells;
    float factor; /* This is the over-relaxation factor. */
    double slack; /* Only the part of |residual| / w above this is relaxed. */
};

struct kernels {
    /* field.h describes these, and is the way to call them. */
    void (*get_row)(const struct field *field, enum plane plane, size_t y, double *row);
    void (*put_row)(struct field *field, enum plane plane, size_t y, const double *row);
    void (*get_bytes)(const struct field *field, size_t y, uint8_t *row);
    void (*put_bytes)(struct field *field, size_t y, const uint8_t *row);
    void (*get_floats)(const struct field *field, enum plane plane, size_t y, float *row, size_t pitch);
    void (*put_floats)(struct field *field, enum plane plane, size_t y, const float *row, size_t pitch);
    void (*keep_guesses)(struct field *field, size_t y);

    /* Moves the pixels by the factor times their Gauss-Seidel step. */
    void (*relax)(struct field *field, struct half_sweep half);

    /* These move row y's pixels of one parity into and out of a window, whose changes count `unit` samples
     * each. Emptying adds the changes to x, and sets large[cell] where one exceeds LARGE_CHANGE. */
    void (*fill_window)(const struct field *field, size_t y, int parity, struct cell_list cells, double unit,
                        struct half_row *half);
    void (*empty_window)(struct field *field, size_t y, int parity, double unit, struct half_row *half,
                         uint8_t *large);

    /* Sets residuals[cell] to the largest |residual| / w in a tile, or to one that is over `enough`. */
    void (*measure)(const struct field *field, size_t tile_row, struct cell_list cells, double enough,
                    float *residuals);

    /* These connect the pixels with one row of the first coarse level. Gathering sums over each node's
     * pixels, into its target or its mass. Scattering adds `share` of the node's value to their x. */
    void (*gather_residuals)(const struct field *field, const struct graph *graph, size_t row);
    void (*gather_weights)(const struct field *field, const struct graph *graph, size_t row);
    void (*scatter)(struct field *field, const struct graph *graph, size_t row, float share);

    /* Cuts row y's links whose difference is over mu, opens the others, and sets flipped[cell] where one
     * changed. `flipped` may be null. */
    void (*threshold)(struct field *field, size_t y, struct cell_list cells, double mu, uint8_t *flipped);

    /* Sets bit i of bits[cell] where w <x - b> is over `least` at the cell's pixel i in row y. */
    void (*find_misfits)(const struct field *field, size_t y, double least, uint32_t *bits);

    /* Adds to energies[cell] the energy of row y's pixels in `columns`, with their right and lower links. */
    void (*energy)(const struct field *field, size_t y, struct cell_list cells, struct index_range columns,
                   double *energies);

    /* The columns start at a multiple of 8, and end at one or at the row's end. Putting sets x. Values are
     * on the scale of the field's samples. */
    void (*get_patch_row)(const struct field *field, enum plane plane, size_t y, struct index_range columns,
                          float *halves);
    void (*put_patch_row)(struct field *field, size_t y, struct index_range columns, const float *halves);
};

const struct kernels *kernels_for(enum simd simd, bool wide);

/* Relaxes the changes in a window, as kernels.relax does x, but without slack. */
typedef void change_kernel(const struct change_window *window, ptrdiff_t y, int parity, float factor,
                           int channels);
change_kernel *change_kernel_for(enum simd simd);

/* One iteration of the search, on duals q that are stored before they are scaled:
 *   q <- carry q + D v, or 0 where its squares sum to more than `limit`
 *   move = (1 - pull w) spread div q + pull w (b - u);   u <- u + move;   v = u + extrapolation move
 * The factors are under 1. */
struct search_step {
    float carry, limit, spread, pull, extrapolation;
};

/* The search's state holds these planes of all channels, row by row, and then the weights. */
enum { SEARCH_U, SEARCH_V, SEARCH_B, SEARCH_RIGHT, SEARCH_DOWN, SEARCH_PLANES };

/* A patch is a part of the picture that is searched as if it stood alone. */
struct search_patch {
    struct field *field;
    struct index_range columns, rows, kept_columns, kept_rows;
    const struct search_step *steps;
    int step_count;
    struct links *seams; /* This receives the open links that leave the kept part to the right and below. */
    void *state;         /* This has room for the rows, and for one more before and after. */
};

/* In 16-bit fixed point, the range from the field's low to its high has this many levels, and a square is
 * divided by FIXED_ONE. */
enum { FIXED_RANGE = 1 << 14, FIXED_ONE = 1 << 15 };

/* Sets x on the kept part from b. */
typedef void search_kernel(const struct search_patch *patch);
search_kernel *search_kernel_for(enum simd simd, bool fixed_point);
