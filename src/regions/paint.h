/* A picture of flat regions, and their borders as maps. */
#pragma once

#include "regions/partition.h"

struct painting {
    const struct partition *partition; /* null to copy all */
    const double *colours;             /* by label; the label 0 keeps the input's */
    double antialias;                  /* how far a pixel on a rim may be a blend, as its input is */
    const ths_image *in, *out;         /* which may be the same */
};

ths_status paint(struct painting painting, struct job *job);

/* Either map may be null. Gives the number of cuts. */
size_t paint_borders(const struct partition *partition, uint8_t *edges, float *contours);
