/* What a picture carries besides its samples. Whatever a reader meets becomes a block or an extra, is known
 * to be stale, or is named in `unhandled`. */
#pragma once

#include "base/alloc.h"

#include <stdint.h>

/* What several formats can hold. */
enum block {
    BLOCK_ICC,
    BLOCK_EXIF, /* from its TIFF header on */
    BLOCK_XMP,
    BLOCK_PHOTOSHOP, /* its resources, with IPTC among them */
    BLOCK_GAMA,      /* PNG's colour chunks, as stored */
    BLOCK_CHRM,
    BLOCK_SRGB,
    BLOCK_CICP,
    BLOCK_COUNT
};

enum home { HOME_TEXT, HOME_JPEG, HOME_PNG, HOME_TIFF, HOME_JXL, HOME_PFM, HOME_Y4M };

/* A text, or a JPEG segment, PNG chunk or TIFF tag that only its own format can hold. */
struct extra {
    enum home home;
    char name[80];     /* a text's keyword, a chunk's name, or else what a warning calls it */
    uint32_t id;       /* the marker or tag */
    int type;          /* a tag's; for a text, whether it is UTF-8 */
    size_t count;      /* of a tag's values */
    struct list bytes; /* with an uncounted zero after them */
    char language[32]; /* of a text */
};

#define CENTIMETRES_AN_INCH 2.54

struct resolution {
    double x, y;     /* 0 if unknown */
    bool per_inch;   /* else only their ratio counts */
    bool was_metric; /* the file gave it per centimetre, and some programs read only the number */
};

/* `aspect` is a pixel's width over its height. The numbers are large, since formats round them. */
static inline struct resolution resolution_of_shape(double aspect)
{
    return (struct resolution){.x = 1000, .y = 1000 * aspect};
}

struct metadata {
    struct list blocks[BLOCK_COUNT]; /* of bytes */
    struct list extras;
    struct resolution resolution;
    int orientation;     /* EXIF's 1 to 8; 0 if unknown */
    bool is_upright;     /* the decoder has turned the samples, but not what describes them */
    char unhandled[240]; /* names what no output gets */
};

/* How an upright picture's axes run through the stored one. */
struct turn {
    bool transposed, mirror_x, mirror_y; /* the mirrors are of the upright axes */
};

struct turn turn_of(int orientation);

const char *block_name(enum block kind);

/* Null past the last. */
static inline struct extra *metadata_extra(const struct metadata *metadata, size_t index)
{
    return index < metadata->extras.count ? (struct extra *)metadata->extras.items + index : NULL;
}

/* The first with this home and id; null if there is none. */
struct extra *metadata_find(const struct metadata *metadata, enum home home, uint32_t id);

/* Whether a TIFF's description tells programs how its pages make an array. */
bool description_is_structural(const char *text);

/* Adds `extra` with a copy of the data. False if memory runs out. */
bool metadata_add(struct metadata *metadata, struct extra extra, const void *data, size_t size);

/* `extra` may be null. */
void metadata_remove(struct metadata *metadata, struct extra *extra);

void metadata_name_unhandled(struct metadata *metadata, const char *name);

enum { ICC_HEADER_SIZE = 128 };

/* Whether the colour profile, if there is one, is for grey (1) or RGB (3) pictures. */
bool metadata_profile_fits(const struct metadata *metadata, int channels);

void metadata_free(struct metadata *metadata);
