/* Bins form a shorter track, each of whose samples is the mean of some rows. */
#pragma once

#include "signal/trend/track.h"

struct bins {
    size_t rows_a_bin;
    struct line line;
    struct track track; /* A bin has the breaks of all its rows. */
    struct arena arena;
};

/* False if memory runs out. Free the arena even then. */
bool bins_make(struct bins *bins, const struct track *track, size_t rows_a_bin);

/* Gives each bin's breaks to its first row with weight. If the track keeps its own, a bin that had some gives
 * none. */
void bins_hand_back(const struct bins *bins, const struct track *track, bool keeps_breaks);
