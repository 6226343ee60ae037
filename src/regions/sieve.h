/* The sieve finds regions without a model: the connected parts of one colour, as in pixel art or a map of
 * classes. */
#pragma once

#include "regions/hierarchy.h"

/* On entry the partition is 0 where there is no weight, and else 1. A part under the least area joins the
 * neighbour that it borders most. `colours` receives, by label, the colour of each region's largest part, and
 * the caller frees it. */
ths_status sieve(struct partition *partition, const struct source *source, struct merging merging,
                 double **colours, struct job *job);
