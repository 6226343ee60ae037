/* The proof that x is solved, kept tile by tile. The matrix A is an M-matrix with A 1 = w, so |residual| <=
 * tol w everywhere proves |x - solution| <= tol. */
#pragma once

#include "solve/field.h"

struct certificate {
    const struct field *field;
    double tol;
    float *residuals; /* Each tile has its largest |residual| / w. */
    float *by_row;    /* Each row of tiles has its largest too. */
    struct tiles hot; /* A tile is hot if its residual is above tol. */

    /* The rest describes the last check. */
    const struct tiles *checked;
    bool thorough;
    size_t hot_count;
    atomic_size_t newly_hot;
    double largest;
};

/* Call certificate_free even after a failure. */
bool certificate_init(struct certificate *certificate, const struct field *field, double tol);
void certificate_free(struct certificate *certificate);

/* Measures `tiles` again. Unless `thorough` is set, a tile is left at its first hot row, and `largest` may be
 * too low. */
void certificate_check(struct certificate *certificate, const struct tiles *tiles, bool thorough,
                       struct job *job);

/* Counts the tiles whose residual is over `times` the tolerance. */
size_t certificate_count_above(const struct certificate *certificate, double times);

/* Estimates the share of all tiles that are in `tiles` and whose residual is over `times` the tolerance.
 * Check those tiles again before using their residuals. */
double certificate_sample(struct certificate *certificate, const struct tile_lists *tiles, double times,
                          struct job *job);
