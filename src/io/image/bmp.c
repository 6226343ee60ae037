/* Reading BMP: palettes, run lengths and bit fields. */
#include "base/util.h"
#include "io/image/codec.h"

#include <string.h>

/* These are byte offsets in the file, and the sizes of the kinds of header that follow the first 14 bytes. */
enum {
    PIXELS_AT = 10,
    HEADER_AT = 14,
    COLOURS_AT = 46,
    MASKS_AT = 54,
    COLOUR_SPACE_AT = 70,
    PROFILE_AT = 126
};
enum { CORE_HEADER = 12, ALPHA_HEADER = 56, OS2_HEADER = 64, PROFILE_HEADER = 124 };
enum compression { PLAIN, RUNS_OF_8, RUNS_OF_4, BIT_FIELDS, ALPHA_BIT_FIELDS = 6 };

struct bitmap {
    const uint8_t *bytes;
    size_t size, pixels_at;
    uint32_t header_size, bits, compression;
    bool top_down;
    uint32_t masks[4]; /* The order is red, green, blue, alpha. */
    uint8_t palette[256][3];
    const ths_image *image;
};

/* Returns 0 past the file's end. */
static uint32_t number_at(const struct bitmap *bitmap, size_t place, size_t size)
{
    return place + size <= bitmap->size ? (uint32_t)bytes_get(bitmap->bytes + place, size, false) : 0;
}

/* Returns 0 if the header ends before the field. */
static uint32_t field_at(const struct bitmap *bitmap, size_t place)
{
    return place < HEADER_AT + (size_t)bitmap->header_size ? number_at(bitmap, place, 4) : 0;
}

static void read_masks(struct bitmap *bitmap)
{
    static const uint32_t of_16_bits[4] = {0x7c00, 0x3e0, 0x1f}, of_bytes[4] = {0xff0000, 0xff00, 0xff};
    memcpy(bitmap->masks, bitmap->bits == 16 ? of_16_bits : of_bytes, sizeof bitmap->masks);
    if (bitmap->compression < BIT_FIELDS)
        return;
    bool has_alpha = bitmap->compression == ALPHA_BIT_FIELDS || bitmap->header_size >= ALPHA_HEADER;
    for (size_t c = 0; c < 3U + has_alpha; c++)
        bitmap->masks[c] = number_at(bitmap, MASKS_AT + 4 * c, 4);
}

/* Some programs leave the palette out of the pixels' offset. */
static void read_palette(struct bitmap *bitmap)
{
    size_t entry_size = bitmap->header_size == CORE_HEADER ? 3 : 4,
           place = HEADER_AT + (size_t)bitmap->header_size;
    bitmap->pixels_at = number_at(bitmap, PIXELS_AT, 4);
    if (bitmap->bits <= 8 && bitmap->pixels_at == place) {
        size_t colours = field_at(bitmap, COLOURS_AT);
        bitmap->pixels_at += entry_size * (colours ? colours : (size_t)1 << bitmap->bits);
    }
    for (size_t i = 0; i < COUNT(bitmap->palette) && place + entry_size <= bitmap->pixels_at;
         i++, place += entry_size)
        bytes_put(bitmap->palette[i], 3, true, number_at(bitmap, place, 3));
}

static bool has_grey_palette(const struct bitmap *bitmap)
{
    for (size_t i = 0; i < COUNT(bitmap->palette); i++)
        if (bitmap->palette[i][0] != bitmap->palette[i][1] || bitmap->palette[i][0] != bitmap->palette[i][2])
            return false;
    return bitmap->bits <= 8;
}

static bool is_readable(const struct bitmap *bitmap)
{
    uint32_t bits = bitmap->bits;
    switch (bitmap->compression) {
    case PLAIN:
        return bits == 1 || bits == 2 || bits == 4 || bits == 8 || bits == 16 || bits == 24 || bits == 32;
    case RUNS_OF_8:
        return bits == 8;
    case RUNS_OF_4:
        return bits == 4;
    case BIT_FIELDS:
    case ALPHA_BIT_FIELDS:
        return (bits == 16 || bits == 32) && bitmap->header_size != OS2_HEADER;
    default:
        return false;
    }
}

static ths_status read_header(struct bitmap *bitmap, ths_image *image, ths_error *error)
{
    bitmap->header_size = number_at(bitmap, HEADER_AT, 4);
    if (HEADER_AT + (size_t)bitmap->header_size > bitmap->size)
        return FAIL_TRUNCATED(error);
    size_t side_size = bitmap->header_size == CORE_HEADER ? 2 : 4;
    int64_t width = (int32_t)number_at(bitmap, 18, side_size),
            height = (int32_t)number_at(bitmap, 18 + side_size, side_size);
    bitmap->bits = number_at(bitmap, 20 + 2 * side_size, 2);
    bitmap->compression = field_at(bitmap, 30);
    bitmap->top_down = height < 0;
    bool overlaps_header = number_at(bitmap, PIXELS_AT, 4) < HEADER_AT + bitmap->header_size;
    if (width < 0 || overlaps_header || !is_readable(bitmap))
        return FAIL(error, THS_ERROR_DATA, "is a damaged BMP, or of a rare kind; export it as PNG");
    read_masks(bitmap);
    read_palette(bitmap);
    *image = (ths_image){.width = (size_t)width,
                         .height = (size_t)llabs(height),
                         .channels = 3,
                         .has_alpha = bitmap->masks[3] != 0};
    return THS_OK;
}

/* Rows count in the file's order. */
static uint8_t *pixel_at(const struct bitmap *bitmap, size_t x, size_t row)
{
    const ths_image *image = bitmap->image;
    return image_row(image, bitmap->top_down ? row : image->height - 1 - row) + x * view_samples(image);
}

static uint8_t index_at(const uint8_t *indices, size_t i, uint32_t bits)
{
    return (uint8_t)(indices[i * bits / 8] >> (8 - bits - i * bits % 8) & ((1U << bits) - 1));
}

static void put_fields(const struct bitmap *bitmap, uint64_t value, uint8_t *pixel)
{
    for (size_t c = 0; c < view_samples(bitmap->image); c++) {
        uint64_t mask = bitmap->masks[c];
        pixel[c] = mask ? (uint8_t)(((value & mask) * UINT8_MAX + mask / 2) / mask) : 0;
    }
}

static size_t stride_of(const struct bitmap *bitmap)
{
    return 4 * divide_up(bitmap->image->width * bitmap->bits, 32);
}

static void read_rows(const struct bitmap *bitmap, const uint8_t *stored)
{
    size_t size = bitmap->bits / 8;
    for (size_t row = 0; row < bitmap->image->height; row++, stored += stride_of(bitmap))
        for (size_t x = 0; x < bitmap->image->width; x++)
            if (bitmap->bits <= 8)
                memcpy(pixel_at(bitmap, x, row), bitmap->palette[index_at(stored, x, bitmap->bits)], 3);
            else
                put_fields(bitmap, bytes_get(stored + x * size, size, false), pixel_at(bitmap, x, row));
}

/* Writes `count` pixels, repeating the first `period` of `indices`. Pixels past the row's end are dropped. */
static void put_run(const struct bitmap *bitmap, size_t x, size_t row, size_t count, const uint8_t *indices,
                    size_t period)
{
    for (size_t i = 0; i < count && x + i < bitmap->image->width; i++)
        memcpy(pixel_at(bitmap, x + i, row), bitmap->palette[index_at(indices, i % period, bitmap->bits)], 3);
}

/* Each pair of bytes is a count and an index, or a 0 and a code. Pixels that are skipped stay black. */
static ths_status read_runs(const struct bitmap *bitmap, size_t place, ths_error *error)
{
    enum { END_OF_ROW, END_OF_PICTURE, MOVE };
    memset(bitmap->image->data, 0, image_bytes(bitmap->image));
    for (size_t x = 0, row = 0; row < bitmap->image->height;) {
        size_t count = number_at(bitmap, place, 1), code = number_at(bitmap, place + 1, 1), more = 0;
        if (!count && code >= MOVE)
            more = code == MOVE ? 2 : 2 * divide_up(code * bitmap->bits, 16);
        if (place + 2 + more > bitmap->size)
            return FAIL_TRUNCATED(error);
        const uint8_t *pair = bitmap->bytes + place;
        place += 2 + more;
        if (count) {
            put_run(bitmap, x, row, count, pair + 1, 8 / bitmap->bits);
            x += count;
        } else if (code == END_OF_ROW) {
            x = 0;
            row++;
        } else if (code == END_OF_PICTURE) {
            break;
        } else if (code == MOVE) {
            x += pair[2];
            row += pair[3];
        } else {
            put_run(bitmap, x, row, code, pair + 2, code);
            x += code;
        }
    }
    return THS_OK;
}

static ths_status read_metadata(const struct bitmap *bitmap, struct picture *picture,
                                const struct reading *reading)
{
    const double metres_per_inch = 0.0254;
    double x = field_at(bitmap, 38), y = field_at(bitmap, 42);
    if (x > 0 && y > 0)
        picture->metadata.resolution =
            (struct resolution){x * metres_per_inch, y * metres_per_inch, .per_inch = true};
    size_t start = HEADER_AT + (size_t)field_at(bitmap, PROFILE_AT), size = field_at(bitmap, PROFILE_AT + 4);
    bool has_profile =
        bitmap->header_size >= PROFILE_HEADER && memcmp(bitmap->bytes + COLOUR_SPACE_AT, "DEBM", 4) == 0;
    if (!has_profile)
        return THS_OK;
    return start + size <= bitmap->size
               ? picture_keep(picture, BLOCK_ICC, bitmap->bytes + start, size, reading)
               : FAIL_TRUNCATED(reading->error);
}

static ths_status decode(struct list *file, struct picture *picture, const struct reading *reading)
{
    struct bitmap bitmap = {.bytes = file->items, .size = file->count, .image = &picture->image};
    TRY(read_header(&bitmap, &picture->image, reading->error));
    size_t start = bitmap.pixels_at;
    picture->has_grey_palette = has_grey_palette(&bitmap);
    bool has_runs = bitmap.compression == RUNS_OF_8 || bitmap.compression == RUNS_OF_4;
    if (start > bitmap.size ||
        (!has_runs && size_product(stride_of(&bitmap), picture->image.height) > bitmap.size - start))
        return FAIL_TRUNCATED(reading->error);
    TRY(picture_allocate(picture, reading));
    if (has_runs)
        TRY(read_runs(&bitmap, start, reading->error));
    else
        read_rows(&bitmap, bitmap.bytes + start);
    size_t stated_size = number_at(&bitmap, 2, 4);
    if (stated_size > start && number_at(&bitmap, stated_size, 2) == number_at(&bitmap, 0, 2))
        warnings_add_loss(reading->warnings, "the pictures after its first are dropped");
    return read_metadata(&bitmap, picture, reading);
}

static ths_status read_bmp(struct picture *picture, const struct reading *reading)
{
    return picture_read_whole(picture, reading, decode);
}

static bool is_bmp(const uint8_t head[HEAD_SIZE])
{
    uint64_t header_size = bytes_get(head + HEADER_AT, 4, false);
    return memcmp(head, "BM", 2) == 0 && header_size >= CORE_HEADER && header_size <= PROFILE_HEADER;
}

const struct codec bmp_codec = {
    .name = "BMP", .extensions = {"bmp", "dib"}, .recognises = is_bmp, .read = read_bmp};
