/* A plan lists a batch's files, and names their outputs. */
#pragma once

#include "cli/image/batch/items.h"

/* Plans the operands before `count`, and --files-from, into `folder`. Call batch_plan_free even after a
 * failure. */
ths_status batch_plan_make(struct batch_plan *plan, const struct settings *settings, size_t count,
                           const char *folder, ths_error *error);
void batch_plan_free(struct batch_plan *plan);

/* Tells whether the plan replaces every picture that is now in its output folder and below. */
bool batch_plan_covers_folder(const struct batch_plan *plan, const struct settings *settings);
