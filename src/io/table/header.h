/* Which of the records above the data has the names. */
#pragma once

#include "io/table/layout.h"

/* layout->first if none has. */
size_t header_find(const struct layout *layout, const struct grid *grid);
