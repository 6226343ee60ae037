/* The proof that x is solved, kept tile by tile. The matrix A is an M-matrix with A 1 = w, so |residual| <=
 * tol w everywhere proves |x - solution| <= tol. */
#pragma once

#include "solve/field.h"

struct certificate {
    const struct field *field;
    double tol;
    float *residuals; /* the largest |residual| / w of each tile */
    float *by_row;    /* and of each row of tiles */
    struct tiles hot; /* where that is above tol */

    /* Of the last check. */
    const struct tiles *checked;
    bool thorough;
    size_t hot_count;
    atomic_size_t newly_hot;
    double largest;
};

/* Call certificate_free even after a failure. */
bool certificate_init(struct certificate *certificate, const struct field *field, double tol);
void certificate_free(struct certificate *certificate);

/* Measures `tiles` again. Unless it is `thorough`, it leaves a tile at the first row that
 * is hot, and `largest` may be too low. */
void certificate_check(struct certificate *certificate, const struct tiles *tiles, bool thorough,
                       struct job *job);

/* The tiles whose residual is over `times` the tolerance. */
size_t certificate_count_above(const struct certificate *certificate, double times);

/* Estimates the share of all tiles that are among `tiles` and have that many times the tolerance. Those must
 * be checked again before their residuals are used. */
double certificate_sample(struct certificate *certificate, const struct tile_lists *tiles, double times,
                          struct job *job);
