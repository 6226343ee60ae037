/* What a picture carries besides its samples. Whatever a reader meets becomes a block or an extra, is known
 * to be stale, or is named in `unhandled`. */
#pragma once

#include "base/alloc.h"

#include <stdint.h>

/* A block is metadata that several formats can hold. */
enum block {
    BLOCK_ICC,
    BLOCK_EXIF, /* The block starts at its TIFF header. */
    BLOCK_XMP,
    BLOCK_PHOTOSHOP, /* Photoshop's resources include IPTC. */
    BLOCK_GAMA,      /* PNG's colour chunks are kept as stored. */
    BLOCK_CHRM,
    BLOCK_SRGB,
    BLOCK_CICP,
    BLOCK_COUNT
};

enum home { HOME_TEXT, HOME_JPEG, HOME_PNG, HOME_TIFF, HOME_JXL, HOME_PFM, HOME_Y4M };

/* An extra is a text, or a JPEG segment, PNG chunk or TIFF tag that only its own format can hold. */
struct extra {
    enum home home;
    char name[80];     /* This is a text's keyword, a chunk's name, or else the name for warnings. */
    uint32_t id;       /* This is a JPEG marker or a TIFF tag. */
    int type;          /* This is a tag's type. For a text, 1 means UTF-8. */
    size_t count;      /* A tag has this many values. */
    struct list bytes; /* An uncounted zero follows the bytes. */
    char language[32]; /* Only a text has a language. */
};

#define CENTIMETRES_AN_INCH 2.54

struct resolution {
    double x, y;     /* Both are 0 if unknown. */
    bool per_inch;   /* Otherwise only the ratio of x and y counts. */
    bool was_metric; /* The file's unit was centimetres, and some programs read only the number. */
};

/* `aspect` is a pixel's width over its height. The numbers are large, since formats round them. */
static inline struct resolution resolution_of_shape(double aspect)
{
    return (struct resolution){.x = 1000, .y = 1000 * aspect};
}

struct metadata {
    struct list blocks[BLOCK_COUNT]; /* Each is a list of bytes. */
    struct list extras;
    struct resolution resolution;
    int orientation;     /* The values are EXIF's 1 to 8, or 0 if unknown. */
    bool is_upright;     /* The decoder has turned the samples, but not their descriptions. */
    char unhandled[240]; /* This names the metadata that no output gets. */
};

/* A turn maps an upright picture's axes to the stored one's. */
struct turn {
    bool transposed, mirror_x, mirror_y; /* The mirrors apply to the upright axes. */
};

struct turn turn_of(int orientation);

const char *block_name(enum block kind);

/* Returns null past the last extra. */
static inline struct extra *metadata_extra(const struct metadata *metadata, size_t index)
{
    return index < metadata->extras.count ? (struct extra *)metadata->extras.items + index : NULL;
}

/* Returns the first extra with this home and id, or null. */
struct extra *metadata_find(const struct metadata *metadata, enum home home, uint32_t id);

/* Tells whether a TIFF's description says how its pages make an array. */
bool description_is_structural(const char *text);

/* Adds `extra` with a copy of the data. Returns false if memory runs out. */
bool metadata_add(struct metadata *metadata, struct extra extra, const void *data, size_t size);

/* `extra` may be null. */
void metadata_remove(struct metadata *metadata, struct extra *extra);

void metadata_name_unhandled(struct metadata *metadata, const char *name);

enum { ICC_HEADER_SIZE = 128 };

/* Tells whether the colour profile, if there is one, suits a grey (1) or RGB (3) picture. */
bool metadata_profile_fits(const struct metadata *metadata, int channels);

void metadata_free(struct metadata *metadata);
