/* A linear map is A in any form that the caller may give: dense, compressed columns, or two functions. With
 * an intercept, the map subtracts each column's mean. */
#pragma once

#include "base/alloc.h"
#include "recover/algebra.h"

struct linear_map {
    int rows, columns;
    struct dense dense; /* The values are A or its transpose, or null unless A is dense. */
    bool is_transposed;
    const ths_operator *given;
    bool is_centred;
    double *means, *norms; /* Each column has a mean and a centred norm. Functions give estimated norms. */
    double *wide, *tall;   /* These scratch vectors have the length of a row and of a column. */
    ths_status status;     /* The first failure of a function stays here, and later products are zero. */
    ths_error *error;
};

/* Both functions check A, and take their memory from the arena. */
ths_status map_of_matrix(struct linear_map *map, const ths_matrix *a, bool is_centred, struct arena *arena,
                         ths_error *error);
ths_status map_of_operator(struct linear_map *map, const ths_operator *a, bool is_centred,
                           struct arena *arena, ths_error *error);

void map_apply(struct linear_map *map, const double *x, double *y);

/* y must be centred if the map is. */
void map_apply_transposed(struct linear_map *map, const double *y, double *x);

/* `block` receives the listed columns, or the first columns of A if the list is null. */
void map_gather(struct linear_map *map, const int *columns, struct dense block);

/* `gram` receives the inner products of the listed columns, and already holds its first `known` rows and
 * columns. The result is false if memory runs out. */
bool map_gram(struct linear_map *map, const int *columns, int known, struct dense gram);

/* vector_centre subtracts the mean of the values, and returns that mean. */
double vector_centre(double *values, int count);

/* The error names the first entry that is not finite, or is too large. */
ths_status check_finite(const ths_matrix *matrix, const char *name, ths_error *error);
