/* Where columns are nearly parallel, as under a blur, two entries must often move at once, and several
 * supports fit about as well. */
#pragma once

#include "base/job.h"
#include "recover/stepwise.h"

/* Whether any column is nearly parallel to one of the support. */
bool shake_would_help(const struct stepwise *self, struct dense gram);

/* Disturbs the support `count` times, descends each time, and keeps what is cheaper. `spare` is working
 * memory of the same size. Sets `has_rival` if a quite different answer costs less than `margin` more. */
ths_status shake(struct stepwise *self, struct stepwise *spare, int count, double margin, uint64_t *seed,
                 bool *has_rival, struct job *job);
