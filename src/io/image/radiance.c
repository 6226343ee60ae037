/* Reading Radiance's RGBE: three mantissas and an exponent for each pixel, in rows that may be packed as
 * runs. */
#include "base/alloc.h"
#include "io/image/codec.h"
#include "io/image/profile.h"

#include <math.h>
#include <string.h>

enum { LINE_SIZE = 256, PARTS = 4, LONGEST_PACKED = 0x7fff, RUN = 128 };

#define FAIL_DAMAGED(error, cause) FAIL(error, THS_ERROR_DATA, "damaged Radiance picture: " cause)

static ths_status read_line(struct input *input, char line[LINE_SIZE], ths_error *error)
{
    size_t length = 0;
    for (int next; (next = input_byte(input)) != '\n';) {
        if (next == EOF)
            return FAIL_TRUNCATED(error);
        if (length + 1 < LINE_SIZE && next != '\r')
            line[length++] = (char)next;
    }
    line[length] = '\0';
    return THS_OK;
}

/* "-Y 400 +X 600" is the usual order, with the rows first. `orders` follows EXIF's orientations. */
static ths_status read_size(const char *line, struct picture *picture, ths_error *error)
{
    static const char *const orders[] = {"-Y+X", "-Y-X", "+Y-X", "+Y+X", "+X-Y", "-X-Y", "-X+Y", "+X+Y"};
    char *second, *end;
    size_t rows = strtoul(line + strnlen(line, 2), &second, 10);
    second += strspn(second, " ");
    size_t columns = strtoul(second + strnlen(second, 2), &end, 10);
    picture->image = (ths_image){.type = THS_TYPE_F32, .width = columns, .height = rows, .channels = 3};
    for (int i = 0; i < 8; i++)
        if (strncmp(line, orders[i], 2) == 0 && strncmp(second, orders[i] + 2, 2) == 0) {
            picture->metadata.orientation = i + 1;
            return THS_OK;
        }
    return FAIL_DAMAGED(error, "it states no size");
}

/* Multiplies `value` by the line's number, if the line starts with `key`. */
static void multiply_by(double *value, const char *line, const char *key)
{
    double factor = strncmp(line, key, strlen(key)) == 0 ? strtod(line + strlen(key), NULL) : 0;
    *value *= factor > 0 ? factor : 1;
}

static void read_primaries(char *text, struct chromaticities *primaries)
{
    for (size_t i = 0; i < 8; i++)
        primaries->xy[i / 2][i % 2] = strtod(text, &text);
}

/* The samples were multiplied by each EXPOSURE. `exposure` receives the product. */
static ths_status read_header(struct input *input, struct picture *picture, double *exposure,
                              ths_error *error)
{
    char line[LINE_SIZE] = "#";
    struct chromaticities primaries = srgb_primaries;
    double aspect = 1;
    for (*exposure = 1; *line;) {
        TRY(read_line(input, line, error));
        if (strncmp(line, "FORMAT=", 7) == 0 && !strstr(line, "rgbe"))
            return FAIL(error, THS_ERROR_DATA,
                        "Radiance's XYZE cannot be read; convert it first: ra_xyze -r FILE");
        multiply_by(exposure, line, "EXPOSURE=");
        multiply_by(&aspect, line, "PIXASPECT=");
        if (strncmp(line, "PRIMARIES=", 10) == 0)
            read_primaries(line + 10, &primaries);
        if (strncmp(line, "COLORCORR=", 10) == 0)
            metadata_name_unhandled(&picture->metadata, "COLORCORR");
    }
    TRY(read_line(input, line, error));
    TRY(read_size(line, picture, error));
    picture_keep_primaries(picture, &primaries, power_curve(1));
    if (aspect != 1) /* `aspect` is a pixel's height over its width. */
        picture->metadata.resolution = resolution_of_shape(1 / aspect);
    return THS_OK;
}

/* A packed row holds its four parts one after the other. A count over 128 repeats one byte; any other is
 * followed by that many bytes. */
static ths_status read_packed(struct input *input, uint8_t (*row)[PARTS], size_t width, ths_error *error)
{
    for (size_t part = 0; part < PARTS; part++)
        for (size_t x = 0; x < width;) {
            uint8_t code, bytes[RUN];
            TRY(input_read(input, &code, 1, error));
            size_t count = code > RUN ? code - (size_t)RUN : code;
            if (!count || count > width - x)
                return FAIL_DAMAGED(error, "a run passes the end of its row");
            TRY(input_read(input, bytes, code > RUN ? 1 : count, error));
            for (size_t i = 0; i < count; i++)
                row[x++][part] = bytes[code > RUN ? 0 : i];
        }
    return THS_OK;
}

/* Reads a row pixel by pixel; the first is already in `row`. A pixel of 1, 1, 1 and a count repeats the one
 * before. */
static ths_status read_plain(struct input *input, uint8_t (*row)[PARTS], size_t width, ths_error *error)
{
    for (size_t x = 1, unit = 1; x < width;) {
        TRY(input_read(input, row[x], PARTS, error));
        bool repeats = memcmp(row[x], "\1\1\1", 3) == 0;
        size_t count = repeats ? unit * row[x][3] : 1;
        if (count > width - x || unit > width)
            return FAIL_DAMAGED(error, "a run passes the end of its row");
        for (size_t i = 0; repeats && i < count; i++)
            memcpy(row[x + i], row[x - 1], PARTS);
        x += count;
        unit = repeats ? unit << 8 : 1;
    }
    return THS_OK;
}

static ths_status read_rows(struct input *input, const ths_image *image, double exposure,
                            uint8_t (*row)[PARTS], ths_error *error)
{
    for (size_t y = 0; y < image->height; y++) {
        TRY(input_read(input, row[0], PARTS, error));
        bool is_packed = row[0][0] == 2 && row[0][1] == 2 && image->width <= LONGEST_PACKED &&
                         bytes_get(row[0] + 2, 2, true) == image->width;
        TRY((is_packed ? read_packed : read_plain)(input, row, image->width, error));
        float *samples = (float *)image_row(image, y);
        for (size_t x = 0; x < image->width; x++) {
            double unit = row[x][3] ? ldexp(1 / exposure, row[x][3] - 136) : 0;
            for (size_t c = 0; c < 3; c++)
                *samples++ = (float)((row[x][c] + 0.5) * unit);
        }
    }
    return THS_OK;
}

static ths_status read_radiance(struct picture *picture, const struct reading *reading)
{
    double exposure;
    TRY(read_header(reading->input, picture, &exposure, reading->error));
    TRY(picture_allocate(picture, reading));
    picture->is_linear = true;
    uint8_t(*row)[PARTS] = alloc_zeroed(picture->image.width, PARTS);
    ths_status status = row ? read_rows(reading->input, &picture->image, exposure, row, reading->error)
                            : FAIL_MEMORY(reading->error);
    alloc_free(row);
    return status;
}

static bool is_radiance(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "#?RADIANCE", 10) == 0 || memcmp(head, "#?RGBE", 6) == 0;
}

const struct codec radiance_codec = {
    .name = "Radiance", .extensions = {"hdr"}, .recognises = is_radiance, .read = read_radiance};
