/* WebP, through libwebp: stills and animations. */
#pragma once

#include "io/image/codec.h"

static inline const char *webp_chunk_name(enum block kind)
{
    return kind == BLOCK_ICC ? "ICCP" : kind == BLOCK_EXIF ? "EXIF" : "XMP ";
}

ths_status webp_write(const struct picture *picture, const struct writing *writing);
