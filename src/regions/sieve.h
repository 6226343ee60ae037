/* Regions without a model: the connected parts of one colour, as in pixel art or a map of classes. */
#pragma once

#include "regions/hierarchy.h"

/* The partition is 0 where there is no weight, and else 1. A part under the least area joins the neighbour
 * that it borders most. `colours` receives each region's, by label: that of its largest part. It is to be
 * freed. */
ths_status sieve(struct partition *partition, const struct source *source, struct merging merging,
                 double **colours, struct job *job);
