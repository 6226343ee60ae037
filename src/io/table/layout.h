/* Finding the records of a grid that are the data: the longest block of rows whose cells agree in kind. */
#pragma once

#include "io/table/grid.h"

struct sheet_layout {
    /* This record has the names, and units may follow it. It equals `first` if there is none. */
    size_t header;
    size_t first, end; /* These records are the data. */
    size_t width;      /* This many columns hold data. */
    uint8_t *kinds;    /* A column has the kind of most of its cells. */
    bool *is_key;      /* A key column has a number or a time in most rows. */
    size_t keys;       /* This counts the key columns. */
    size_t lead;  /* This key column tells a row of data. It is the first with times, or else the first. */
    size_t reach; /* This is one past the last key column. */
    const struct record *passed_over; /* A longer block without times starts here, unless this is null. */
};

/* Sets all but the header. Call layout_free even after a failure. */
ths_status layout_find(struct sheet_layout *layout, const struct cell_grid *grid, ths_error *error);
void layout_free(struct sheet_layout *layout);

bool layout_is_comment(const struct record *record);

/* Tells whether a record among the data is a comment, a message or a repeated header. */
bool layout_is_remark(const struct sheet_layout *layout, const struct cell_grid *grid,
                      const struct record *record);
