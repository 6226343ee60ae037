/* The model written again in the plainest way, to test against. Pictures are packed doubles. */
#pragma once

#include "support/pictures.h"

/* Solves a dense system by elimination, in place. Rows have `size` entries, and are `size + sides` long. */
void eliminate(double *rows, size_t size, size_t sides);

/* The x of (W + lambda D^T diag(1 - omega) D) x = W b. `weights` may be null. */
ths_image dense_solve(const ths_image *b, const double *weights, const uint8_t *edges, double lambda);

/* The root mean square difference on a link, numbered as in an edge map; NaN if it leaves the picture. */
double link_size(const ths_image *x, size_t link);

double plain_energy(const ths_image *x, const ths_image *b, double mu, double alpha);
