/* XMP packets. They are edited as text, so that all else stays byte for byte. */
#pragma once

#include "io/image/metadata/metadata.h"

/* What starts each JPEG segment of extended XMP. */
#define MORE_XMP_SIGNATURE "http://ns.adobe.com/xmp/extension/"

/* Turns sizes and face regions, resets the orientation, and removes what shows or links to the old picture.
 * False if memory runs out. */
bool xmp_refresh(struct list *xmp, int orientation);

/* Removes what it says of the size in pixels. */
void xmp_unsay_size(const struct list *xmp);

bool xmp_is_extension(const struct extra *extra);

/* The XMP and its extension as one packet. It stays empty if there is no extension, or the two cannot be
 * joined. False if memory runs out. */
bool xmp_join(const struct metadata *metadata, struct list *joined);
