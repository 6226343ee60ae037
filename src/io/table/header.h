/* Finding the record above the data that has the columns' names. */
#pragma once

#include "io/table/layout.h"

/* Returns layout->first if no record has the names. */
size_t header_find(const struct sheet_layout *layout, const struct cell_grid *grid);
