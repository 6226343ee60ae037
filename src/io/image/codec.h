/* The table of picture formats. */
#pragma once

#include "io/image/picture.h"

/* A sequence is a file of several pictures that is being written. The struct must start zeroed. */
struct sequence {
    void *encoder;
    ths_status (*finish)(void *encoder, bool keep, ths_error *error);
};

/* Completes the file if `status` is THS_OK, and frees the encoder. Returns the first failure. */
ths_status sequence_finish(struct sequence *sequence, ths_status status, ths_error *error);

struct writing {
    FILE *file;
    int quality; /* The range is 1 to 100; 0 means the format's default. */
    struct warnings *warnings;
    ths_error *error;
    struct sequence *sequence; /* This is null if the file gets only one picture. */
    int threads;               /* An encoder may use this many; 0 counts as 1. */
    bool is_awaited;           /* The caller will wait for the whole file to reach the disk. */
};

/* These flags say what a format can hold, besides 8-bit grey and RGB. */
enum {
    HOLDS_16_BITS = 1,
    HOLDS_FLOATS = 2,
    HOLDS_ONLY_FLOATS = 4,
    HOLDS_ALPHA = 8,
    HOLDS_ANY_CHANNELS = 16,
    HOLDS_METADATA = 32,
    HOLDS_PNG_CHUNKS = 64,
    HOLDS_RESOLUTION = 128,
    HOLDS_ONLY_GREY = 256,
    HOLDS_PHOTOSHOP = 512,
    HOLDS_CICP = 1024,
    HOLDS_STORAGE = 2048,
    HOLDS_DOUBLES = 4096,
    HOLDS_ONLY_LOSSY = 8192,
    HOLDS_PAGES = 16384, /* A file holds unrelated pictures in sequence. */
    HOLDS_ANIMATIONS = 32768,
    HOLDS_LOSSY = 65536,            /* The coding is lossy if a quality is given. */
    HOLDS_FRAMES_IN_PIPES = 131072, /* Whole files may follow each other in a pipe. */
    HOLDS_ROWS = 262144             /* The coder takes rows one by one, so the picture may be paged. */
};

struct codec {
    const char *name;
    const char *extensions[4]; /* The usual one comes first. */
    unsigned holds;
    bool (*holds_extra)(const struct extra *extra); /* This is null if the format holds no extras. */
    size_t max_side;
    /* The encoder takes this many bytes a pixel, as measured on a colour photo. 0 means that a few copies of
     * the picture are enough. */
    size_t encoder_bytes;
    bool (*recognises)(const uint8_t head[HEAD_SIZE]);
    /* On failure the picture may be left partly filled, for picture_free. */
    ths_status (*read)(struct picture *picture, const struct reading *reading);
    /* This is null for a format that is only read. */
    ths_status (*write)(const struct picture *picture, const struct writing *writing);
    /* This is null unless a file can give several pictures. */
    bool (*has_next_frame)(struct input *input);
};

extern const struct codec png_codec, jpeg_codec, tiff_codec, webp_codec, pnm_codec, pgm_codec, pbm_codec,
    pam_codec, pfm_codec, npy_codec, heic_codec, avif_codec, jxl_codec, gif_codec, bmp_codec, exr_codec,
    radiance_codec, svg_codec, y4m_codec;

/* Returns the usual extension of the index-th writable format, or null past the last. */
const char *codec_output_extension(int index);

ths_status codec_for_extension(const char *extension, const struct codec **codec, ths_error *error);

/* Finds the format from the content. A format that cannot be read gets advice on converting it. */
ths_status codec_for_content(const struct input *input, const char *path, const struct codec **codec,
                             ths_error *error);

/* Tells whether the content or the name is a picture's, readable or not. */
bool codec_claims(const struct input *input, const char *path);

/* Reads the next picture, upright. Call picture_free even after a failure. */
ths_status codec_read(const struct codec *codec, struct picture *picture, const struct reading *reading);

/* Tells whether another picture follows the one that was read. On a pipe, the call waits. */
bool codec_has_next(const struct codec *codec, struct input *input);

/* Warns of what follows the last picture. codec_read has done so, unless the input is a pipe. */
void codec_check_end(const struct codec *codec, struct input *input, struct warnings *warnings);

/* Returns the sample type nearest to `wanted` that the format holds. */
ths_type codec_type(const struct codec *codec, ths_type wanted);

/* Tells whether the pictures that follow this one can go into the same file. */
bool codec_holds_next(const struct codec *codec, const struct picture *picture);

/* Refuses a size or channels that the format cannot hold. */
ths_status codec_check_shape(const struct codec *codec, const ths_image *image, ths_error *error);

/* Writes a picture of a type and shape that the format holds, and warns of the metadata that it does not. */
ths_status codec_write(const struct codec *codec, const struct picture *picture,
                       const struct writing *writing);

/* Writes a map of `source`, which may be null, and frees its metadata. A TIFF gets the source's place and
 * calibration. */
ths_status codec_write_map(const struct codec *codec, struct picture *map, const struct picture *source,
                           const struct writing *writing);

/* Appends a whole file to `bytes`, and warns of nothing. */
ths_status codec_write_to_memory(const struct codec *codec, const struct picture *picture, struct list *bytes,
                                 ths_error *error);
