/* Giving regions a few colours in common. */
#pragma once

#include "regions/moments.h"

/* Replaces the means of the labels from 1 to `count` by at most `most` colours. With 0, only those that look
 * alike become one. `choices` receives each label's colour, counted from 1, and may be null. False if memory
 * runs out. */
bool palette_share(struct moments *moments, size_t count, size_t most, uint32_t *choices);
