/* What a picture carries besides its samples. */
#pragma once

#include "base/alloc.h"

enum block {
    BLOCK_ICC,
    BLOCK_EXIF, /* from its TIFF header on */
    BLOCK_XMP,
    BLOCK_GAMA, /* PNG's colour chunks, as stored */
    BLOCK_CHRM,
    BLOCK_SRGB,
    BLOCK_CICP,
    BLOCK_COUNT
};

struct resolution {
    double x, y;   /* 0 if unknown */
    bool per_inch; /* else only their ratio counts */
};

struct metadata {
    struct list blocks[BLOCK_COUNT]; /* of bytes */
    struct resolution resolution;
    int orientation;       /* EXIF's 1 to 8; 0 if unknown */
    const char *unhandled; /* names something in the file that no output gets; may be null */
};

const char *block_name(enum block kind);

/* Takes the orientation from EXIF unless the file gave one. Then makes EXIF and XMP true of an upright,
 * changed picture: resets their orientation, and removes thumbnails and links to gain maps. */
void metadata_refresh(struct metadata *metadata);

/* Whether the colour profile, if there is one, is for grey (1) or RGB (3) pictures. */
bool metadata_profile_fits(const struct metadata *metadata, int channels);

void metadata_free(struct metadata *metadata);
