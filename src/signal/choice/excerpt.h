/* The samples by which a signal's parameters are chosen. */
#pragma once

#include "signal/series.h"

struct excerpt {
    struct line line; /* every sample has weight */
    const double *times;
    size_t gaps; /* places where samples were left out between its blocks */
};

/* A signal of more than `length` samples is judged by blocks that are spread evenly over it. False if memory
 * runs out. */
bool excerpt_take(struct excerpt *excerpt, const struct series *series, size_t length, struct arena *arena);
