/* A picture in memory, with its metadata, and the limits on reading one. */
#pragma once

#include "base/size_limit.h"
#include "base/view.h"
#include "base/warnings.h"
#include "io/bytes.h"
#include "io/image/metadata/metadata.h"
#include "io/input.h"
#include "io/npy.h"

/* The samples of one page as a file holds them, which is what its descriptions speak of. */
struct stored_form {
    size_t width, height, samples;
    struct number_format number;
    bool is_planar;
    bool is_turned; /* the picture has since been transposed */
};

/* What a TIFF or NPY says of its samples beyond their values, so that they are written back as what they
 * were. */
struct storage {
    struct number_format number; /* its size is 0 if the image's own type will do */
    int colours;        /* 1 or 3; further channels are bands of data. 0: by the number of channels */
    int after_alpha;    /* channels that the file has after the alpha */
    char no_data[40];   /* the value that marks a hole, as the file spells it; empty if none does */
    bool is_planar;     /* each channel is stored by itself */
    bool zero_is_white; /* integers are turned round in memory, and back for the file */
    size_t pages;       /* in the whole file; 0 if unknown */
    struct stored_form described; /* of a TIFF */
    struct npy array;             /* of an NPY; it has no axes otherwise */
};

/* Of a frame. */
struct timing {
    bool is_animated;
    int milliseconds;
    int plays; /* 0: for ever */
};

struct picture {
    ths_image image; /* packed; owns its data */
    ths_image
        mask; /* of a map: bytes that are 0 where it has no data. It owns them; without any they are null */
    ths_image chroma; /* of a Y4M frame, whose image is the luma: Cb and Cr at their own size. It owns them,
                         if it has any */
    struct metadata metadata;
    struct storage storage;
    ths_quantisation quantisation; /* of a JPEG; chroma_x is 0 otherwise */
    double stretch;                /* of samples of an odd depth, to fill their type; 0 if there was none */
    char *drawing;                 /* the text that an SVG gets in place of the samples; not owned */
    struct timing timing;
    struct size_limit shrunk; /* like the other pages of its file */
    bool is_plane;            /* of a volume */
    bool is_linear;           /* the file says that its samples are proportional to light */
    bool was_lossy;           /* its coding had already given up some of the picture */
    bool has_grey_palette;    /* so its three channels are one */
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
    bool wants_planes; /* an array with three axes is a volume, and is given plane by plane */
    bool is_placed;    /* a file beside it puts its stored rows on the earth, so it is not turned */
};

static inline size_t image_row_bytes(const ths_image *image)
{
    return image->width * view_samples(image) * type_size(image->type);
}

static inline uint8_t *image_row(const ths_image *image, size_t y)
{
    return (uint8_t *)image->data + y * image_row_bytes(image);
}

/* 3 for RGB and 1 for grey, whatever further bands there are. */
static inline int picture_colours(const struct picture *picture)
{
    if (picture->storage.colours)
        return picture->storage.colours;
    return picture->image.channels == 3 ? 3 : 1;
}

/* The type in which a TIFF gets its samples. */
struct number_format picture_number(const struct picture *picture);

/* SIZE_MAX if that overflows. */
size_t image_bytes(const ths_image *image);

/* Sample `i` of all, as it is stored. */
double image_get(const ths_image *image, size_t i);
void image_put(const ths_image *image, size_t i, double value);

ths_status reading_check_size(const struct reading *reading, size_t width, size_t height);

/* Checks the shape in picture->image against the limits, and allocates its data. */
ths_status picture_allocate(struct picture *picture, const struct reading *reading);

/* Copies a block of metadata, unless the picture has one of its kind. */
ths_status picture_keep(struct picture *picture, enum block kind, const void *data, size_t size,
                        const struct reading *reading);

/* The same for an extra, of which there may be many. */
ths_status picture_keep_extra(struct picture *picture, struct extra extra, const void *data, size_t size,
                              const struct reading *reading);

/* Applies the orientation to the samples, and resets it. */
ths_status picture_turn_upright(struct picture *picture, ths_error *error);

void picture_free(struct picture *picture);

/* Reads the rest of the input into memory, and has `decode` make a picture of it. */
ths_status picture_read_whole(struct picture *picture, const struct reading *reading,
                              ths_status (*decode)(const struct list *file, struct picture *picture,
                                                   const struct reading *reading));
