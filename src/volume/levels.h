/* The coarse levels of a volume's multigrid. Each divides the volume into blocks, and each block into the
 * parts that its open links connect. A part is a node in a network of resistors, so nothing is merged across
 * a cut:
 *
 *   mass value + sum over contacts weight (value - value at the other end) = target */
#pragma once

#include "volume/volume.h"

enum { MOST_VOLUME_LEVELS = 48 };

/* Node 0 of each level stands for all that needs no node there, since it has no open link. */
struct part {
    uint32_t low[AXES], high[AXES]; /* the box round its voxels, with both ends */
    float voxels, mass;
    uint32_t parent, contacts; /* the first of those that it has; the next part's first ends them */
    uint64_t members;          /* on the first level, a bit for each voxel of its block */
};

struct contact {
    uint32_t to;
    enum axis axis;
    float links, weight;
};

struct level {
    struct list parts, contacts; /* one more part ends the last one's contacts */
    struct list numbers;         /* a value and a target for each part */
    int shifts[AXES];            /* a block's sides are these powers of 2 */
};

/* Zero it to start. */
struct volume_levels {
    uint32_t *nodes; /* each voxel's part on the first level */
    struct level all[MOST_VOLUME_LEVELS];
    int count;
};

/* For a volume with few cuts. */
double volume_levels_bytes(const struct volume *volume);

/* Builds them for the links as they are now. It refuses to pass the job's limit, with `beside` bytes more. */
ths_status volume_levels_build(struct volume_levels *levels, const struct volume *volume, double beside,
                               struct job *job);
void volume_levels_free(struct volume_levels *levels);

static inline size_t level_size(const struct level *level)
{
    return level->parts.count - 1;
}

static inline double *level_values(const struct level *level)
{
    return level->numbers.items;
}

static inline double *level_targets(const struct level *level)
{
    return level_values(level) + level_size(level);
}

/* Sets the first level's values from its targets, by one W-cycle. */
void volume_levels_solve(const struct volume_levels *levels);
