/* From the pages that are held to what the library smooths, and back. `time` counts the subjects among them.
 */
#pragma once

#include "cli/image/conversion.h"

/* What so many pages of this shape make. It has no data. */
ths_image subject_shape(const struct conversion *self, const ths_image *page, size_t pages);

/* Whether the output can take the input's memory. */
bool subject_fits_in_place(const struct conversion *self, const ths_image *page);

/* Makes the subject, with room for its output and its maps. */
ths_status subject_gather(struct conversion *self, size_t time);

/* Gives each of its pages its part of the output, and finishes it. The first is then the page at hand. */
ths_status subject_scatter(struct conversion *self, size_t time);

/* The job's picture of this kind, in the subject's size; null if there is none. */
const ths_image *subject_companion(const struct conversion *self, enum companion kind);

void subject_clear(struct subject *subject);
