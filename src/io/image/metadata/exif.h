/* EXIF blocks, which start with a TIFF header. */
#pragma once

#include "io/image/metadata/metadata.h"

enum { EXIF_HEADER_SIZE = 8, EXIF_SUB_DIRECTORY = 0x8769, EXIF_GPS_DIRECTORY = 0x8825 };

/* The text tags of the first directory that describe a picture and not its storage. Ends with 0. */
extern const uint16_t exif_text_tags[];

/* Resets the orientation and wipes the thumbnail. Returns the orientation that counts: the file's own if that
 * is not 0, and else the block's, or 0. */
int exif_refresh(struct list *exif, int file_orientation);

/* Each changes what the block says, if it says anything of it. */
void exif_say_size(const struct list *exif, size_t width, size_t height);
void exif_say_srgb(const struct list *exif);

/* Cameras say so here, and often embed no profile. */
bool exif_says_adobe_rgb(const struct list *exif);

/* From the first directory: a text, or null; a number, or 0. */
const char *exif_text(const struct list *exif, uint16_t tag);
uint32_t exif_number(const struct list *exif, uint16_t tag);

/* The same for any value, on the same memory; empty if there is none. */
struct list exif_bytes(const struct list *exif, uint16_t tag);

/* 0 if it is not given. */
double exif_dots_per_inch(const struct list *exif, bool vertical);

/* Whether it has the rating, title or keywords that Windows writes. */
bool exif_has_windows_tags(const struct list *exif);

/* Gathers the EXIF that is spread over a TIFF file into the metadata. False if memory runs out. */
bool exif_from_tiff(const struct list *file, struct metadata *metadata);

/* HEIF and JPEG XL put the offset of the TIFF header first. Gives the block, on the same memory. */
struct list exif_after_offset(const void *data, size_t size);
