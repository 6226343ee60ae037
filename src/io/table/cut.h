/* Cutting a table's text into a grid. */
#pragma once

#include "base/error.h"
#include "io/table/grid.h"

/* Cuts up to `most` records from terminated text. Call grid_free even after a failure. */
ths_status grid_cut(struct cell_grid *grid, const char *text, char separator, size_t most, ths_error *error);

/* Finds the separator that makes the most sense of the text. */
ths_status grid_find_separator(const char *text, char *separator, ths_error *error);
