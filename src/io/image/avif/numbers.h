/* The colour numbers in an AVIF's coded picture, through libavif. libheif reads only the container's. */
#pragma once

#include "base/alloc.h"

/* The numbers are those of H.273. */
struct colour_numbers {
    int primaries, curve;
    bool is_full_range;
};

/* Returns false if the file is no AVIF, or libavif cannot be loaded. */
bool avif_colour_numbers(const struct list *file, struct colour_numbers *numbers);
