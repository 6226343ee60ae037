/* Seeded sparse problems. */
#pragma once

#include "support/pictures.h"

struct sparse_problem {
    ths_matrix a;
    double *b, *truth, *x;
};

/* A is normal. The truth has `count` entries of sizes from 1 to 2, at every seventh column from the third. */
struct sparse_problem sparse_problem(size_t rows, size_t columns, size_t count, double noise, uint64_t seed);

/* Sets b = A truth. */
void measure_truth(const struct sparse_problem *problem);

/* |x - truth| / |truth| */
double recovery_error(const struct sparse_problem *problem);

/* ths_recover, which must succeed. */
ths_recover_result *recover(const struct sparse_problem *problem, ths_recover_options options);
