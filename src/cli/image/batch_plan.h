/* Which files a batch has, and what their outputs are called. */
#pragma once

#include "cli/settings.h"

struct batch_item {
    char *input;
    const char *name; /* the end of `input` that the outputs keep */
    char *output;
    char *fault; /* why this item cannot be done; null if it can */
};

struct batch_plan {
    const char *folder;
    struct list items; /* in the order of their outputs */
    size_t folders_left_out;
};

/* Plans the operands before `count`, and --files-from, into `folder`. Call batch_plan_free even after a
 * failure. */
ths_status batch_plan_make(struct batch_plan *plan, const struct settings *settings, size_t count,
                           const char *folder, ths_error *error);
void batch_plan_free(struct batch_plan *plan);
