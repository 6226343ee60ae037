/* The change e of x in 16 bits, for the rows that a pass is working on.
 *
 * e solves A e = residual, starts at 0, and is counted in some unit. With weights of 1, a pixel's
 * Gauss-Seidel value is
 *
 *   gain (pull + the sum of e over its open links),   gain = lambda / diagonal,   pull = residual / lambda */
#pragma once

#include "solve/layout.h"

/* A gain is a fraction of GAIN_ONE. Sums saturate, so a change stops at MOST_CHANGE. */
enum { GAIN_ONE = 1 << 15, MOST_CHANGE = 1 << 13 };

/* A change above this may have been limited by saturation. */
enum { LARGE_CHANGE = MOST_CHANGE * 3 / 4 };

/* A half cell beside a cut has its own gains and link masks. */
struct couplings {
    int16_t gain[HALF_CELL];
    int16_t left[HALF_CELL], right[HALF_CELL], up[HALF_CELL], down[HALF_CELL]; /* Open links are all ones. */
};

/* A half row is a row's pixels of one parity. */
struct half_row {
    int16_t *changes; /* The channels lie `pitch` apart. Changes outside the cells are 0. */
    size_t pitch;

    /* These cells are swept. The first `uncut` of them share one gain. */
    uint32_t *cells;
    size_t uncut, count;
    int16_t uncut_gain;
    int16_t *pulls;              /* Each cell has a half cell of pulls for each channel. */
    struct couplings *couplings; /* Each cell has one. */
};

struct change_window {
    struct half_row *halves;
    size_t rows; /* This many rows are in use. The number may be lowered while the window is empty. */
    char *memory;
};

size_t window_bytes(struct field_shape shape, size_t rows);

/* `memory` has window_bytes(), and stays the caller's. Call window_free even after a failure. */
bool window_init(struct change_window *window, size_t rows, void *memory);
void window_free(struct change_window *window);

/* Call this once before the first use, so that the calling thread is the first to touch the memory. */
void window_clear(struct change_window *window, struct field_shape shape);

/* Rows take turns in the window. y may be -1. */
static inline struct half_row *window_half(const struct change_window *window, ptrdiff_t y, int parity)
{
    return window->halves + 2 * ((uint32_t)(y + 1) % (uint32_t)window->rows) + parity;
}
