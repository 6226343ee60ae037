#include "io/table/grid.h"

void grid_free(struct grid *grid)
{
    list_free(&grid->records);
    list_free(&grid->cells);
    list_free(&grid->kinds);
    list_free(&grid->whole_cells);
    arena_free(&grid->spellings);
}
