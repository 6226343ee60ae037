/* Lines and cubic curves are fitted to a run of points that has no corner. */
#pragma once

#include "base/alloc.h"
#include "drawing/point.h"

struct bezier {
    struct point points[4]; /* These are the start, two controls and the end. */
    bool is_line;
};

struct point_span {
    const struct point *points;
    size_t count;
    struct point directions[2]; /* The end tangents point inwards; 0 leaves one free. */
};

/* Appends curves that pass through the span's ends, and within `tolerance` of its other points. `scratch` has
 * a double for each point. Returns false if memory runs out. */
bool bezier_fit(struct point_span span, double tolerance, double *scratch, struct list *curves);
