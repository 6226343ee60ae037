/* Things on a smooth ground: nuclei, or ink. A thing's edge is where it reaches a share of its own height. */
#pragma once

#include "figures/grid.h"

/* The working planes. */
enum { FIGURE_PLANES = 3 };

struct figures {
    struct grid grid;
    struct partition *partition;  /* receives them, with the ground as 0 */
    double strictness;            /* 1 is usual, and more leaves fewer */
    double blur;                  /* that a dithered picture needs first, or 0 */
    size_t min_area;              /* 0 for the usual */
    float *planes[FIGURE_PLANES]; /* the first holds the brightness */
};

ths_status cells_find(struct figures *self);

/* Leaves in the first plane how much of each pixel the ink covers. */
ths_status ink_find(struct figures *self);
