/* Warnings of the program's own options that do nothing. The library warns of its settings itself. */
#pragma once

#include "cli/image/conversion.h"

void idle_warn_of_command(const struct settings *settings, bool is_batch);

/* Call this once a file is done. In a batch it says nothing, since the option may be meant for the other
 * files. */
void idle_warn_of_file(struct conversion *self);
