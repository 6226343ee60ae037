/* The coarse levels under some tiles of a field, and the correction of x that they give. */
#pragma once

#include "solve/field.h"
#include "solve/multigrid/graph.h"

enum { MAX_LEVELS = 32 }; /* So many halvings take any picture down to one block. */

struct multigrid {
    struct field *field;
    struct job *job;
    struct graph levels[MAX_LEVELS];
    double other_bytes; /* The solver holds these besides the field and the levels. */
    int depth;          /* This many levels are in use. */
};

/* Estimates the memory for a detailed photo. Each part of a block is a node, so noise that is cut everywhere
 * can need more. hierarchy_build then fails rather than pass the job's limit. */
double hierarchy_bytes(struct field_shape shape, struct model model);

/* Returns the memory for noise that is cut everywhere. A node has two pixels or more, and each level has
 * fewer nodes than the last. */
static inline double hierarchy_most_bytes(double pixels)
{
    return graph_bytes(pixels);
}

/* Call hierarchy_free even after a failure. */
bool hierarchy_init(struct multigrid *hierarchy, struct field *field, struct job *job);
void hierarchy_free(struct multigrid *hierarchy);

/* Builds the levels for the field's links as they are now. Pixels outside the tiles are held still. */
ths_status hierarchy_build(struct multigrid *hierarchy, const struct tile_lists *tiles);

struct correction {
    float share;   /* x moves by this share of the error found. */
    bool thorough; /* A thorough cycle costs more, and gains more in long corridors. */
};

/* Solves for the smooth part of x's error with one W-cycle, and moves x. That leaves steps between the
 * blocks, for sweeps to remove. */
void hierarchy_correct(const struct multigrid *hierarchy, struct correction correction);
