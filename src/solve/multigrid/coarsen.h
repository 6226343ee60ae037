/* The next coarser level, whose blocks are twice as wide and high. */
#pragma once

#include "solve/multigrid/graph.h"

/* Fills `coarse`, which has half the rows of `fine`, and sets the parents in `fine`. Returns false if memory
 * runs out. */
bool coarsen(struct graph *coarse, const struct graph *fine, struct job *job);
