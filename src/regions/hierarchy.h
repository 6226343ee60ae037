/* Neighbours are merged, the cheapest first, until none are left. The highest cost so far gives each merge
 * its level, so every level leaves closed regions, which lie within those of any higher level. */
#pragma once

#include "regions/judge.h"

/* The fields are as in struct options. */
struct merging {
    size_t regions, min_area;
    double level;
    float *contours;
};

/* Replaces the fine partition by the one that was asked for. */
ths_status hierarchy_merge(struct partition *partition, struct merge_judge *judge, struct merging merging,
                           struct job *job);
