/* A conversion is checked against --max-memory only here. */
#pragma once

#include "cli/image/conversion.h"

/* Refuses `pages` pages of this shape if they cannot fit. In a batch, the call waits until they do. */
ths_status memory_admit(struct conversion *self, const ths_image *page, size_t pages);

/* Returns the bytes that the pages, the subject and its maps leave for the library. */
size_t memory_left(const struct conversion *self);

/* Once the regions are known, refuses their table, polygons or drawing if those cannot fit. */
ths_status memory_check_regions(struct conversion *self);

/* Makes a refusal by the library name the amount for the whole run. Returns `status`. */
ths_status memory_explain(ths_status status, struct conversion *self);

/* Tells whether each frame can leave its memory to the next, which spares clearing it. */
bool memory_is_ample(const struct conversion *self);
