/* A joint table has the rows of all files of a batch. Each file writes its part into a hidden folder beside
 * the table, where the parts outlast a stop. */
#pragma once

#include "cli/image/batch/items.h"

/* Returns the path that --table gives if it names a CSV file, and otherwise null. */
const char *joint_table_path(const struct settings *settings);

/* Returns the path of one input's part, or null if memory runs out. The caller frees it. */
char *joint_table_part(const char *path, const char *input);

/* Writes the parts that exist, with their files' names in a first column. */
ths_status joint_table_write(const char *path, const struct batch_plan *plan, ths_error *error);

void joint_table_remove_parts(const struct batch_plan *plan);
