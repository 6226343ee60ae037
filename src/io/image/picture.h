/* A picture in memory, with its metadata, and the limits on reading one. */
#pragma once

#include "base/view.h"
#include "io/image/metadata.h"
#include "io/input.h"
#include "io/warnings.h"

struct picture {
    ths_image image; /* packed; owns its data */
    struct metadata metadata;
    ths_quantisation quantisation; /* of a JPEG; chroma_x is 0 otherwise */
    double stretch;                /* of samples of an odd depth, to fill their type; 0 if there was none */
    bool has_more;                 /* the file holds further pages or frames */
};

struct limits {
    size_t pixels, memory, metadata; /* the last two in bytes */
    size_t scans;                    /* of a progressive JPEG */
};

struct reading {
    struct input *input;
    struct limits limits;
    /* If not null, asked before the samples are allocated. It may wait for memory. */
    ths_status (*admit)(void *user, const ths_image *shape, ths_error *error);
    void *user;
    struct warnings *warnings;
    ths_error *error;
};

static inline size_t image_row_bytes(const ths_image *image)
{
    return image->width * view_samples(image) * type_size(image->type);
}

static inline uint8_t *image_row(const ths_image *image, size_t y)
{
    return (uint8_t *)image->data + y * image_row_bytes(image);
}

/* SIZE_MAX if that overflows. */
size_t image_bytes(const ths_image *image);

/* Sample `i` of all, as it is stored. */
double image_get(const ths_image *image, size_t i);
void image_put(const ths_image *image, size_t i, double value);

/* Checks the shape in picture->image against the limits, and allocates its data. */
ths_status picture_allocate(struct picture *picture, const struct reading *reading);

/* Copies a block of metadata, unless the picture has one of its kind. */
ths_status picture_keep(struct picture *picture, enum block kind, const void *data, size_t size,
                        const struct reading *reading);

/* Applies the orientation to the samples, and resets it. */
ths_status picture_turn_upright(struct picture *picture, ths_error *error);

void picture_free(struct picture *picture);
