/* Order statistics and seeded random numbers. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* This is the median of |z| for a standard normal z. */
#define MEDIAN_OF_NORMAL 0.6744897501960817

/* Returns the value that sorting would put at `rank`. The values are reordered, and must not be NaN. */
double select_rank(double *values, size_t count, size_t rank);

/* SplitMix64: any value of `state` is a good seed. */
uint64_t random_bits(uint64_t *state);
double random_uniform(uint64_t *state); /* The result lies in (0, 1). */
double random_normal(uint64_t *state);
