/* A batch smooths many pictures at once, each on its own core, within one memory limit. */
#pragma once

#include "cli/image/batch/plan.h"
#include "cli/image/convert.h"

/* `pattern` holds what all files share. Prints each failure and the closing count. */
ths_status batch_run(const struct batch_plan *plan, const struct file_job *pattern, ths_error *error);
