/* HEIC and AVIF, through libheif. */
#include "io/image/heif/library.h"

#include <string.h>

/* The brands are the major one, a version, and then the compatible ones. */
static bool has_brand(const uint8_t head[HEAD_SIZE], const char *start)
{
    for (size_t at = 8; memcmp(head + 4, "ftyp", 4) == 0 && at < HEAD_SIZE; at += 4)
        if (memcmp(head + at, start, strlen(start)) == 0)
            return true;
    return false;
}

static bool is_avif(const uint8_t head[HEAD_SIZE])
{
    return has_brand(head, "avif") || has_brand(head, "avis");
}

static bool is_heic(const uint8_t head[HEAD_SIZE])
{
    return !is_avif(head) && (has_brand(head, "hei") || has_brand(head, "mif1") || has_brand(head, "msf1"));
}

static ths_status write_heic(const struct picture *picture, const struct writing *writing)
{
    return heif_write_picture(heif_compression_HEVC, picture, writing);
}

static ths_status write_avif(const struct picture *picture, const struct writing *writing)
{
    return heif_write_picture(heif_compression_AV1, picture, writing);
}

enum {
    HEIF_HOLDS = HOLDS_16_BITS | HOLDS_ALPHA | HOLDS_METADATA | HOLDS_CICP | HOLDS_ONLY_LOSSY,
    HEIF_MAX_SIDE = 16384
};

const struct codec heic_codec = {.name = "HEIC",
                                 .extensions = {"heic", "heif", "hif"},
                                 .holds = HEIF_HOLDS,
                                 .encoder_bytes = 25,
                                 .max_side = HEIF_MAX_SIDE,
                                 .recognises = is_heic,
                                 .read = heif_read_picture,
                                 .write = write_heic};

const struct codec avif_codec = {.name = "AVIF",
                                 .extensions = {"avif"},
                                 .holds = HEIF_HOLDS,
                                 .encoder_bytes = 25,
                                 .max_side = HEIF_MAX_SIDE,
                                 .recognises = is_avif,
                                 .read = heif_read_picture,
                                 .write = write_avif};
