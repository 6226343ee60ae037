/* Telling a thumbnail, which may be dropped, from another picture that is only marked as one. */
#pragma once

#include "io/image/picture.h"

/* Tells whether `small` shows what `whole` does. In doubt the answer is no, unless a larger thumbnail has
 * begun a pyramid. */
bool is_thumbnail_of(const struct picture *small, const struct picture *whole, bool is_in_pyramid);
