/* A, however the caller gave it. With an intercept, each column's mean is taken out of it. */
#pragma once

#include "base/alloc.h"
#include "recover/algebra.h"

struct linear_map {
    int rows, columns;
    struct dense dense; /* A or its transpose; without values if A was not given whole */
    bool is_transposed;
    const ths_operator *given;
    bool is_centred;
    double *means, *norms; /* of the columns, the second after centring; of functions, only an estimate */
    double *wide, *tall;   /* scratch, of a row's and a column's length */
    ths_status status;     /* of the first function that failed; its results are zeros from then on */
    ths_error *error;
};

/* The memory is the arena's. Each checks what it is given. */
ths_status map_of_matrix(struct linear_map *map, const ths_matrix *a, bool is_centred, struct arena *arena,
                         ths_error *error);
ths_status map_of_operator(struct linear_map *map, const ths_operator *a, bool is_centred,
                           struct arena *arena, ths_error *error);

void map_apply(struct linear_map *map, const double *x, double *y);

/* y must be centred if the map is. */
void map_apply_transposed(struct linear_map *map, const double *y, double *x);

/* The listed columns, side by side; the first ones if the list is null. */
void map_gather(struct linear_map *map, const int *columns, struct dense block);

/* The products of the listed columns with each other. The first `known` rows and columns are there already.
 * False if memory runs out. */
bool map_gram(struct linear_map *map, const int *columns, int known, struct dense gram);

/* Takes the mean out, and returns it. */
double vector_centre(double *values, int count);

/* Names the first entry that is not finite, or too large. */
ths_status check_finite(const ths_matrix *matrix, const char *name, ths_error *error);
