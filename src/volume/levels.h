/* Each coarse level of a volume's multigrid divides the volume into blocks, and each block into the parts
 * that its open links connect. A part is a node in a network of resistors, so nothing is merged across a
 * cut:
 *   mass value + sum over contacts weight (value - value at the other end) = target */
#pragma once

#include "volume/volume.h"

enum { MOST_VOLUME_LEVELS = 48 }; /* Blocks double from level to level, so this is ample. */

/* Part 0 of each level stands for the voxels that have no open link there, and so need no node. */
struct coarse_part {
    uint32_t low[AXES], high[AXES]; /* The bounding box includes both ends. */
    float voxels, mass;
    uint32_t parent, contacts; /* The part's contacts run from this index to the next part's. */
    uint64_t members;          /* On the first level, each voxel of the block has a bit. */
};

struct coarse_contact {
    uint32_t to;
    enum axis axis;
    float links, weight;
};

struct coarse_level {
    struct list parts, contacts; /* One extra part ends the last part's contacts. */
    struct list numbers;         /* Each part has a value and a target. */
    int shifts[AXES];            /* A block's sides are these powers of 2. */
};

/* The levels start zeroed. */
struct volume_levels {
    uint32_t *nodes; /* This is each voxel's part on the first level. */
    struct coarse_level all[MOST_VOLUME_LEVELS];
    int count;
};

/* Returns the memory for a volume with few cuts. */
double volume_levels_bytes(const struct volume *volume);

/* Builds the levels for the current links. Fails if they and `beside` more bytes would pass the job's
 * limit. */
ths_status volume_levels_build(struct volume_levels *levels, const struct volume *volume, double beside,
                               struct job *job);
void volume_levels_free(struct volume_levels *levels);

static inline size_t level_size(const struct coarse_level *level)
{
    return level->parts.count - 1;
}

static inline double *level_values(const struct coarse_level *level)
{
    return level->numbers.items;
}

static inline double *level_targets(const struct coarse_level *level)
{
    return level_values(level) + level_size(level);
}

/* Sets the first level's values from its targets, by one W-cycle. */
void volume_levels_solve(const struct volume_levels *levels);
