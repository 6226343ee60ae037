/* Which records of a grid are the data: the longest block of rows whose cells agree in kind. */
#pragma once

#include "io/table/grid.h"

struct layout {
    size_t header; /* the record with the names; `first` if there is none. Units and the like follow it. */
    size_t first, end; /* the data */
    size_t width;      /* columns that hold data */
    uint8_t *kinds;    /* of each column: what most of its cells are */
    bool *is_key;      /* of each column: whether most rows have a number or a time in it */
    size_t keys,
        lead;     /* their number, and the one that tells a row of data: the first time, or else the first */
    size_t reach; /* past the last of them */
    const struct record *passed_over; /* the first of a longer block without times; null if there is none */
};

/* Sets all but the header. Call layout_free even after a failure. */
ths_status layout_find(struct layout *layout, const struct grid *grid, ths_error *error);
void layout_free(struct layout *layout);

bool layout_is_comment(const struct record *record);

/* Whether a record among the data is a comment, a message or a repeated header. */
bool layout_is_remark(const struct layout *layout, const struct grid *grid, const struct record *record);
