/* A batch fits many tables into one folder. */
#pragma once

#include "cli/settings.h"

/* Takes the operands before `count`, which are files or folders. A table that fails does not stop the rest.
 */
ths_status signal_batch(const struct settings *settings, size_t count, const char *folder, ths_error *error);
