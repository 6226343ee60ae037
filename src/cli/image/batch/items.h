/* The files of a batch. */
#pragma once

#include "cli/image/file_job.h"

struct batch_item {
    char *input;
    const char *name;                                /* the end of `input` that the outputs keep */
    char *paths[OUT_COUNT], *stack_paths[OUT_COUNT]; /* as in a file_job */
    const char *output_name;                         /* the picture's path below the output folder */
    bool is_in_place; /* the picture replaces its input, or lies beside it as a further input for the next run
                       */
    bool is_ours;     /* and not another shard's */
    char *fault;      /* why this item cannot be done; null if it can */
};

struct batch_plan {
    const char *folder;
    struct list items; /* of all shards, in the order of their pictures' paths */
    bool takes_folder; /* and not only files that were named */
    size_t folders_left_out;
};

static inline struct batch_item *batch_item_at(const struct batch_plan *plan, size_t index)
{
    return index < plan->items.count ? (struct batch_item *)plan->items.items + index : NULL;
}
