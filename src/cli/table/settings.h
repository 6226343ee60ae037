/* What the settings mean for reading a table. */
#pragma once

#include "cli/settings.h"
#include "io/table/table.h"

/* Prints the file's warnings. Call table_free even after a failure. */
ths_status settings_load_table(const struct settings *settings, const char *path, struct table *table,
                               ths_error *error);

/* Refuses an output or a --plot whose name promises another format. */
ths_status settings_check_formats(const struct settings *settings, const char *output, ths_error *error);
