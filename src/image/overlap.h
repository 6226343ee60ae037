/* The parts of a picture must overlap, so that smoothing them leaves no seam. */
#pragma once

#include "settings/options.h"

/* The search halves the picture, and JPEG has blocks. Parts agree if each starts at a multiple of this many
 * pixels. */
enum { OVERLAP_GRID = 64 };

/* Returns the pixels that a part must see beyond those that are kept. */
size_t overlap_of(const struct options *options);
