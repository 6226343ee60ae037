/* These steps move samples between the held pages and the subject that the library smooths. `time` is the
 * subject's index among those that the pages make. */
#pragma once

#include "cli/image/conversion.h"

/* Returns the subject that `pages` pages of this shape make, without data. */
ths_image subject_shape(const struct conversion *self, const ths_image *page, size_t pages);

/* Tells whether the output can take the input's memory. */
bool subject_fits_in_place(const struct conversion *self, const ths_image *page);

bool subject_has_page(const struct conversion *self, size_t index, size_t time);

/* Makes the subject, with room for its output and its maps. */
ths_status subject_gather(struct conversion *self, size_t time);

/* Gives each of the subject's pages its part of the output, and finishes the page. The first becomes the
 * current page. */
ths_status subject_scatter(struct conversion *self, size_t time);

/* Returns the library's settings for the subject, or null if memory runs out. The caller frees them. */
ths_settings *subject_settings(struct conversion *self);

void subject_clear(struct subject *subject);
