/* An item is one input of a batch, with the names of its outputs. */
#pragma once

#include "cli/image/file_job.h"

struct batch_item {
    char *input;
    const char *name;                                /* The outputs keep this end of `input`. */
    char *paths[OUT_COUNT], *stack_paths[OUT_COUNT]; /* struct file_job describes these. */
    const char *output_name;                         /* This is the picture's path below the output folder. */
    /* The picture replaces its input, or lies beside it as a further input for the next run. */
    bool is_in_place;
    bool is_ours; /* The item belongs to this shard. */
    char *fault;  /* This says why the item cannot be done, or is null. */
};

struct batch_plan {
    const char *folder;
    struct list items; /* All shards' items are here, in the order of their pictures' paths. */
    bool takes_folder; /* An operand was a folder, not just a named file. */
    size_t folders_left_out;
};

static inline struct batch_item *batch_item_at(const struct batch_plan *plan, size_t index)
{
    return index < plan->items.count ? (struct batch_item *)plan->items.items + index : NULL;
}
