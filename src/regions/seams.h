/* The labels of a picture's bands are joined into labels of the whole. */
#pragma once

#include "base/alloc.h"
#include "regions/partition.h"

/* Set the size and the labels of the whole, and zero the rest. */
struct seams {
    struct partition whole;
    size_t rows;          /* This many rows are filled. */
    struct list earlier;  /* This is a union-find forest on the labels so far. */
    struct list contacts; /* These pairs of regions meet at a seam, and stay apart. */
    uint8_t *goes_on;     /* Each column tells whether the last band's region went on below the seam. */
};

/* Takes the next `rows` rows of a band with `count` regions. Unless the picture ends there, the band's labels
 * go on for a row above and below. Two regions become one where both bands have one region across the
 * seam. */
ths_status seams_add(struct seams *self, const uint32_t *labels, size_t rows, size_t count, ths_error *error);

/* Gives a piece of under `min_area` pixels to the region across its seam, and numbers all regions in scan
 * order. */
ths_status seams_close(struct seams *self, size_t min_area, ths_error *error);

void seams_free(struct seams *self);
