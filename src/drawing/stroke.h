/* A border's points become curves: corners are found and sharpened, and what lies between them is
 * smoothed. */
#pragma once

#include "drawing/bezier.h"

struct stroke {
    struct point *points; /* stroke_fit moves the points. */
    size_t count;
    bool is_closed;
    double tolerance; /* A point may be this many pixels off its curve. */
};

/* Appends struct bezier to `curves`. Returns false if memory runs out. */
bool stroke_fit(struct stroke stroke, struct list *curves);
