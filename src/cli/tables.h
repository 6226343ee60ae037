/* These apply the settings to reading and writing tables. */
#pragma once

#include "cli/outputs.h"
#include "io/table/format.h"

/* Prints the file's warnings. Call table_free even after a failure. */
ths_status settings_load_table(const struct settings *settings, const char *path, bool keeps_sparse,
                               struct table *table, ths_error *error);

/* Each refuses a name that promises another format than that of a plot, or of a table with names. `path` may
 * be null. */
ths_status settings_check_plot(const char *path, ths_error *error);
ths_status settings_check_listing(const char *path, ths_error *error);

/* Writes one of the outputs as a table, in the format that its name asks for, and else in the style of
 * `like`, which was read from `like_path`. Does nothing if that output was not asked for. */
typedef ths_status table_write_fn(const void *content, const struct table_writing *writing);
ths_status write_table(const struct outputs *outputs, size_t index, const char *like_path,
                       const struct table *like, table_write_fn *write, const void *content,
                       ths_error *error);
