/* A block of metadata in a PNG text with the keyword "Raw profile type NAME", as ImageMagick and GIMP write
 * it: a line with the name, one with the size, and hexadecimal digits. */
#pragma once

#include "io/image/picture.h"

#define RAW_PROFILE_KEY "Raw profile type "

/* Keeps the block if it is of a known kind, and says so in `taken`. */
ths_status raw_profile_read(const char *key, const char *text, struct picture *picture,
                            const struct reading *reading, bool *taken);
