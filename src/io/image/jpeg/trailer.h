/* What a JPEG file holds after the end of its picture: previews, gain maps, other views, a video, or a
 * maker's notes. */
#pragma once

#include "io/image/picture.h"

/* Keeps what can be carried, passes over previews, and names the rest as lost. The picture ends at `end`. */
ths_status trailer_read(const struct list *file, size_t end, struct picture *picture,
                        const struct reading *reading);

/* The id of the extra that is written after the picture, and not as a segment. */
enum { TRAILER_ID = 0 };

/* Whether the picture that ends there names others that follow it, such as previews or a gain map. */
bool trailer_is_listed(const struct list *file, size_t end);
