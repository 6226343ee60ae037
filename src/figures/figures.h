/* Figures are things on a smooth ground: nuclei, or ink. A figure's edge is where it reaches a share of its
 * own height. */
#pragma once

#include "figures/grid.h"

enum { FIGURE_PLANES = 3 };

struct figures {
    struct voxel_grid grid;
    struct partition *partition;  /* The partition receives the figures, with the ground as 0. */
    double strictness;            /* 1 is usual, and a higher value leaves fewer figures. */
    double blur;                  /* A dithered picture first needs this blur, in pixels. */
    size_t min_area;              /* 0 asks for the default. */
    float *planes[FIGURE_PLANES]; /* The first working plane holds the brightness. */
};

ths_status cells_find(struct figures *self);

/* Leaves in the first plane how much of each pixel the ink covers. */
ths_status ink_find(struct figures *self);
