/* Shaking is a local search with random disturbances. Where columns are nearly parallel, as under a blur, two
 * entries must often move at once, and several supports fit about as well. */
#pragma once

#include "base/job.h"
#include "recover/pursuit/stepwise.h"

/* A gain under this share of the margin may be rounding, and is ignored. */
#define LEAST_SHAKEN_GAIN 1e-3

/* Shaking helps if some column is nearly parallel to a column of the support. */
bool shake_would_help(const struct stepwise *self, struct dense gram);

/* shake disturbs the support `count` times, descends each time, and keeps what is cheaper. `spare` is working
 * memory of the same size. A rival is an answer that costs less than `margin` more, and `rival` receives the
 * squared distance to the furthest rival that was met. */
ths_status shake(struct stepwise *self, struct stepwise *spare, int count, double margin, uint64_t *seed,
                 double *rival, struct job *job);
