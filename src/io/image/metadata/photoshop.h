/* Photoshop's resources, which is how JPEG holds IPTC captions. */
#pragma once

#include "base/alloc.h"

/* Removes thumbnails, and the copies of EXIF, XMP and the profile, which would go stale. */
void photoshop_refresh(struct list *resources);

/* Returns the IPTC record, on the same memory, or an empty list. */
struct list photoshop_iptc(const struct list *resources);

/* Adds an IPTC record, unless there is one. Returns false if memory runs out. */
bool photoshop_add_iptc(struct list *resources, const void *record, size_t size);
