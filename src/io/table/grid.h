/* A table's text, cut into records and cells. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"
#include "io/table/cell.h"

/* A record is a line of the file, or several where a quoted cell holds line ends. Blank lines are left
 * out. */
struct record {
    struct cell text;
    size_t line;         /* Lines count from 1. */
    size_t first, count; /* These index the grid's cells. */
    size_t filled;       /* This counts up to the last cell that is not empty. */
    bool has_stamp;      /* An arrow, and no separator, follows the first cell. */
};

struct cell_grid {
    char separator; /* ' ' stands for any run of blanks, and 0 for one column. */
    struct list records, cells;
    struct list kinds; /* Each cell has a byte. */
    /* These are the cells with their units. The list is empty if no unit was cut off. */
    struct list whole_cells;
    struct arena spellings; /* This owns the cells that are not part of the text. */
};

static inline void grid_free(struct cell_grid *grid)
{
    list_free(&grid->records);
    list_free(&grid->cells);
    list_free(&grid->kinds);
    list_free(&grid->whole_cells);
    arena_free(&grid->spellings);
}

static inline const struct record *grid_record(const struct cell_grid *grid, size_t index)
{
    return (const struct record *)grid->records.items + index;
}

/* Past a record's end, cells are empty. */
static inline struct cell grid_cell(const struct cell_grid *grid, const struct record *record, size_t column)
{
    return column < record->count ? ((const struct cell *)grid->cells.items)[record->first + column]
                                  : (struct cell){"", 0};
}

/* Returns the cell with its unit. */
static inline struct cell grid_whole_cell(const struct cell_grid *grid, const struct record *record,
                                          size_t column)
{
    return grid->whole_cells.count && column < record->count
               ? ((const struct cell *)grid->whole_cells.items)[record->first + column]
               : grid_cell(grid, record, column);
}

static inline enum cell_kind grid_kind(const struct cell_grid *grid, const struct record *record,
                                       size_t column)
{
    return column < record->count ? ((const uint8_t *)grid->kinds.items)[record->first + column]
                                  : CELL_MISSING;
}
