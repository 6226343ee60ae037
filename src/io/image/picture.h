/* A picture in memory, with its metadata, and the limits on reading one. */
#pragma once

#include "base/size_limit.h"
#include "base/view.h"
#include "base/warnings.h"
#include "io/bytes.h"
#include "io/image/metadata/metadata.h"
#include "io/input.h"
#include "io/npy.h"

/* A stored form is the shape and type of one page in its file. The file's descriptions refer to that form. */
struct stored_form {
    size_t width, height, samples;
    struct number_format number;
    bool is_planar;
    bool is_turned; /* The picture has since been transposed. */
};

/* A TIFF or NPY says this of its samples beyond their values. It is kept so that they are written back in the
 * same form. */
struct storage {
    struct number_format number; /* The size is 0 if the image's own type will do. */
    /* There are 1 or 3 colours, and further channels are data. With 0, the number of channels decides. */
    int colours;
    int after_alpha;    /* The file has this many channels after the alpha. */
    char no_data[40];   /* This value marks a hole, spelled as in the file. It is empty if none does. */
    bool is_planar;     /* Each channel is stored by itself. */
    bool zero_is_white; /* Integers are inverted in memory, and back for the file. */
    size_t pages;       /* The whole file has this many, or 0 if unknown. */
    struct stored_form described; /* Only a TIFF sets this. */
    struct npy array;             /* Only an NPY sets this; otherwise it has no axes. */
};

/* A frame of an animation has this timing. */
struct timing {
    bool is_animated;
    int milliseconds;
    int plays; /* 0 means for ever. */
};

struct picture {
    ths_image image; /* The image is packed, and owns its data. */
    ths_image mask;  /* A map may have a mask, with a 0 byte where there is no data. The picture owns it. */
    /* A Y4M frame has its luma in `image`, and Cb and Cr here, at their own size. The picture owns the data,
     * if any. */
    ths_image chroma;
    struct metadata metadata;
    struct storage storage;
    ths_quantisation quantisation; /* Only a JPEG sets this; otherwise chroma_x is 0. */
    /* Samples of an odd depth were multiplied by this to fill their type; 0 means that they were not. */
    double stretch;
    char *drawing; /* An SVG gets this text in place of the samples. The picture does not own it. */
    struct timing timing;
    struct size_limit shrunk; /* All pages of the file shrink by this limit. */
    bool is_plane;            /* The picture is one plane of a volume. */
    bool is_linear;           /* The file says that its samples are proportional to light. */
    bool was_lossy;           /* The file's coding was lossy. */
    bool has_grey_palette;    /* The three channels are therefore equal. */
};

struct limits {
    size_t pixels, memory, metadata; /* `memory` and `metadata` are in bytes. */
    size_t scans;                    /* A progressive JPEG may have this many. */
};

struct reading {
    struct input *input;
    struct limits limits;
    /* This is called before the samples are allocated, and may wait for memory. It may be null. */
    ths_status (*admit)(void *user, const ths_image *shape, ths_error *error);
    void *user;
    struct warnings *warnings;
    ths_error *error;
    bool wants_planes; /* An array with three axes is a volume, and is given plane by plane. */
    bool is_placed;    /* A sidecar puts the stored rows on the earth, so the picture is not turned. */
};

static inline size_t image_row_bytes(const ths_image *image)
{
    return image->width * view_samples(image) * type_size(image->type);
}

static inline uint8_t *image_row(const ths_image *image, size_t y)
{
    return (uint8_t *)image->data + y * image_row_bytes(image);
}

/* Returns 3 for RGB and 1 for grey, whatever further bands there are. */
static inline int picture_colours(const struct picture *picture)
{
    if (picture->storage.colours)
        return picture->storage.colours;
    return picture->image.channels == 3 ? 3 : 1;
}

/* Returns the type in which a TIFF gets the picture's samples. */
struct number_format picture_number(const struct picture *picture);

/* Returns SIZE_MAX on overflow. */
size_t image_bytes(const ths_image *image);

/* These access the packed image's i-th sample, without scaling. */
double image_get(const ths_image *image, size_t i);
void image_put(const ths_image *image, size_t i, double value);

ths_status reading_check_size(const struct reading *reading, size_t width, size_t height);

/* Checks the shape in picture->image against the limits, and allocates its data. */
ths_status picture_allocate(struct picture *picture, const struct reading *reading);

/* Copies a block of metadata, unless the picture has one of its kind. */
ths_status picture_keep(struct picture *picture, enum block kind, const void *data, size_t size,
                        const struct reading *reading);

/* Copies an extra into the picture, which may have many. */
ths_status picture_keep_extra(struct picture *picture, struct extra extra, const void *data, size_t size,
                              const struct reading *reading);

/* Applies the orientation to the samples, and resets it. */
ths_status picture_turn_upright(struct picture *picture, ths_error *error);

void picture_free(struct picture *picture);

/* Reads the rest of the input into memory, and has `decode` make a picture of it. `decode` may take the list
 * over, and then leaves it empty. */
ths_status picture_read_whole(struct picture *picture, const struct reading *reading,
                              ths_status (*decode)(struct list *file, struct picture *picture,
                                                   const struct reading *reading));
