/* An excerpt holds the samples by which a signal's parameters are chosen. */
#pragma once

#include "signal/series.h"

struct signal_excerpt {
    struct line line; /* Every sample has weight. */
    const double *times;
    size_t gaps; /* Samples were left out between blocks in this many places. */
};

/* A signal of more than `length` samples gives blocks that are spread evenly over it. The result is false if
 * memory runs out. */
bool excerpt_take(struct signal_excerpt *excerpt, const struct signal_series *series, size_t length,
                  struct arena *arena);
