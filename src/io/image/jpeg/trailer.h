/* What a JPEG file holds after the end of its picture: previews, gain maps, other views, a video, or a
 * maker's notes. */
#pragma once

#include "io/image/picture.h"

/* Keeps what can be carried, passes over previews, and names the rest as lost. The picture ends at `end`. */
ths_status trailer_read(const struct list *file, size_t end, struct picture *picture,
                        const struct reading *reading);

/* The extra with this id is written after the picture, and not as a segment. */
enum { TRAILER_ID = 0 };

/* Tells whether the picture that ends at `end` lists others that follow it, such as previews or a gain
 * map. */
bool trailer_is_listed(const struct list *file, size_t end);
