/* Pictures that cannot be read, and what to do about them. */
#pragma once

#include "io/input.h"

#define RAW_ADVICE "develop it first: dcraw_emu -T -6 FILE (package libraw-bin)"

struct foreign {
    const char *name, *extensions, *advice;
    size_t offset;
    const char *marks[8];
};

/* Returns null if neither the first bytes nor the name match. Most raw formats look like TIFF, so with
 * `looks_like_tiff` only a raw format's name counts. */
const struct foreign *foreign_find(const uint8_t head[HEAD_SIZE], const char *path, bool looks_like_tiff);
