/* How far a picture is to shrink. */
#pragma once

#include <math.h>
#include <stddef.h>

/* A limit has both sides or a percentage. A zeroed struct sets no limit. */
struct size_limit {
    double width, height; /* These are in pixels. */
    double percent;       /* This scales each side. */
};

/* Keeps the proportions, and never enlarges. */
static inline void fit_sides(size_t *width, size_t *height, struct size_limit limit)
{
    double scale = limit.percent > 0 ? limit.percent / 100 : 1;
    if (limit.width > 0)
        scale = fmin(limit.width / (double)*width, limit.height / (double)*height);
    if (!(scale < 1))
        return;
    *width = (size_t)fmax(1, round(scale * (double)*width));
    *height = (size_t)fmax(1, round(scale * (double)*height));
}
