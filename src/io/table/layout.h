/* Which records of a grid are the preamble, the header, the data and the footer. */
#pragma once

#include "io/table/grid.h"

struct layout {
    size_t header;     /* the record with the names; `first` if there is none. Unit rows follow it. */
    size_t first, end; /* the data */
    size_t width;      /* columns that hold data */
    uint8_t *kinds;    /* of each column: what most of its cells are. */
};

/* Call layout_free even after a failure. */
ths_status layout_find(struct layout *layout, const struct grid *grid, ths_error *error);
void layout_free(struct layout *layout);

/* Whether a record among the data is only a remark. */
bool layout_is_comment(const struct record *record);
