/* EXIF blocks, which start with a TIFF header. */
#pragma once

#include "io/image/metadata/metadata.h"

enum { EXIF_HEADER_SIZE = 8, EXIF_SUB_DIRECTORY = 0x8769, EXIF_GPS_DIRECTORY = 0x8825 };

/* These text tags of the first directory describe a picture and not its storage. A 0 ends the list. */
extern const uint16_t exif_text_tags[];

/* Resets the orientation and wipes the thumbnail. Returns the orientation that counts: the file's own if that
 * is not 0, and else the block's, or 0. */
int exif_refresh(struct list *exif, int file_orientation);

/* Each updates its tags where the block has them, and adds none. */
void exif_set_size(const struct list *exif, size_t width, size_t height);
void exif_set_srgb(const struct list *exif);

/* Cameras declare Adobe RGB in the EXIF, and often embed no profile. */
bool exif_says_adobe_rgb(const struct list *exif);

/* These return a tag of the first directory, or null or 0 if it is missing. */
const char *exif_text(const struct list *exif, uint16_t tag);
uint32_t exif_number(const struct list *exif, uint16_t tag);

/* Returns the bytes of any tag of the first directory, on the same memory, or none if it is missing. */
struct list exif_bytes(const struct list *exif, uint16_t tag);

/* Returns 0 if the block gives no resolution. */
double exif_dots_per_inch(const struct list *exif, bool vertical);

/* Tells whether the block has the rating, title or keywords that Windows writes. */
bool exif_has_windows_tags(const struct list *exif);

/* Gathers the EXIF that is spread over a TIFF file into the metadata. Returns false if memory runs out. */
bool exif_from_tiff(const struct list *file, struct metadata *metadata);

/* HEIF and JPEG XL put the offset of the TIFF header first. Gives the block, on the same memory. */
struct list exif_after_offset(const void *data, size_t size);
