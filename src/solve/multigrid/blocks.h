/* The first coarse level, from the field's links. */
#pragma once

#include "solve/field.h"
#include "solve/multigrid/graph.h"

/* Fills `graph`, which has a row for each BLOCK rows of the field, with the parts of the blocks in the listed
 * tiles. Returns false if memory runs out. */
bool blocks_build(struct graph *graph, const struct field *field, const struct tile_lists *tiles,
                  struct job *job);
