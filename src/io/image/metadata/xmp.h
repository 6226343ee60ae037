/* XMP packets. One that needs no change stays byte for byte. */
#pragma once

#include "base/error.h"
#include "base/warnings.h"
#include "io/image/metadata/metadata.h"

/* Each JPEG segment of extended XMP starts with this. */
#define MORE_XMP_SIGNATURE "http://ns.adobe.com/xmp/extension/"

/* Turns sizes and face regions, resets the orientation, and removes thumbnails and links to the old data. */
ths_status xmp_refresh(struct list *xmp, int orientation, struct warnings *warnings, ths_error *error);

/* Removes the packet's properties that give the size in pixels. */
ths_status xmp_remove_size(struct list *xmp, struct warnings *warnings, ths_error *error);

bool xmp_is_extension(const struct extra *extra);

/* Joins the XMP and its extension into one packet. `joined` stays empty if there is no extension, or the two
 * cannot be joined. Returns false if memory runs out. */
bool xmp_join(const struct metadata *metadata, struct list *joined);
