/* From the points along a border to curves: corners are found and sharpened, and what lies between them is
 * smoothed. */
#pragma once

#include "drawing/bezier.h"

struct stroke {
    struct point *points; /* they are changed */
    size_t count;
    bool is_closed;
    double tolerance; /* how far a point may be off, in pixels */
};

/* Appends struct bezier. False if memory runs out. */
bool stroke_fit(struct stroke stroke, struct list *curves);
