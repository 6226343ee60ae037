/* Regions are painted flat, and their borders are written as maps. */
#pragma once

#include "regions/partition.h"

struct painting {
    const struct partition *partition; /* Without a partition, the input is copied. */
    const double *colours;             /* Each label has a colour, but the label 0 keeps the input's. */
    double antialias;                  /* A rim pixel moves this share of the way to its best blend. */
    const ths_image *in, *out;         /* The two may be the same. */
};

ths_status paint(struct painting painting, struct job *job);

/* Either map may be null. Returns the number of cuts. */
size_t paint_borders(const struct partition *partition, uint8_t *edges, float *contours);
