/* Where columns are nearly parallel, as under a blur, two entries must often move at once, and several
 * supports fit about as well. */
#pragma once

#include "base/job.h"
#include "recover/pursuit/stepwise.h"

/* Of the margin: a smaller gain may be rounding. */
#define LEAST_SHAKEN_GAIN 1e-3

/* Whether any column is nearly parallel to one of the support. */
bool shake_would_help(const struct stepwise *self, struct dense gram);

/* Disturbs the support `count` times, descends each time, and keeps what is cheaper. `spare` is working
 * memory of the same size. A rival is an answer that costs less than `margin` more, and `rival` gets the
 * square of the distance to the furthest that was met. */
ths_status shake(struct stepwise *self, struct stepwise *spare, int count, double margin, uint64_t *seed,
                 double *rival, struct job *job);
