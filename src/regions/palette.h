#pragma once

#include "regions/moments.h"

/* Replaces the means of the labels from 1 to `count` by at most `most` colours. If `most` is 0, only colours
 * that look alike become one. `choices` receives each label's colour, counted from 1, and may be null.
 * Returns false if memory runs out. */
bool palette_share(struct moments *moments, size_t count, size_t most, uint32_t *choices);
