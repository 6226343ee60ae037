/* Reading TIFF's strips and tiles at their own depth. */
#include "base/util.h"
#include "io/bytes.h"
#include "io/image/cmyk.h"
#include "io/image/exif.h"
#include "io/image/tiff_file.h"

#include <math.h>
#include <string.h>

enum { GEO_KEYS_TAG = 34735 };

/* A chunk is a strip or a tile. */
struct layout {
    uint16_t bits, samples, format, photometric;
    bool planar, tiled, premultiplied;
    size_t chunk_width, chunk_height, chunk_row_bytes;
    const uint16_t *palette[3];
};

static uint16_t short_field(TIFF *tiff, uint32_t tag, uint16_t otherwise)
{
    uint16_t value;
    return libtiff.TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static uint32_t long_field(TIFF *tiff, uint32_t tag, uint32_t otherwise)
{
    uint32_t value;
    return libtiff.TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

static struct layout read_layout(TIFF *tiff, const ths_image *image)
{
    struct layout layout = {.bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE, 1),
                            .samples = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL, 1),
                            .format = short_field(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                            .photometric = short_field(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK),
                            .planar = short_field(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE,
                            .tiled = libtiff.TIFFIsTiled(tiff)};
    layout.chunk_width = layout.tiled ? long_field(tiff, TIFFTAG_TILEWIDTH, 0) : image->width;
    layout.chunk_height = layout.tiled
                              ? long_field(tiff, TIFFTAG_TILELENGTH, 0)
                              : MIN(long_field(tiff, TIFFTAG_ROWSPERSTRIP, UINT32_MAX), image->height);
    layout.chunk_row_bytes =
        divide_up(layout.chunk_width * (layout.planar ? 1 : layout.samples) * layout.bits, 8);
    if (layout.photometric == PHOTOMETRIC_PALETTE)
        libtiff.TIFFGetField(tiff, TIFFTAG_COLORMAP, &layout.palette[0], &layout.palette[1],
                             &layout.palette[2]);
    if (layout.photometric == PHOTOMETRIC_YCBCR && !layout.planar &&
        short_field(tiff, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG &&
        libtiff.TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
        layout.photometric = PHOTOMETRIC_RGB;
    return layout;
}

static bool is_small_integer(const struct layout *layout)
{
    return (layout->format == SAMPLEFORMAT_UINT || layout->format == SAMPLEFORMAT_VOID) && layout->bits <= 16;
}

/* Signed and wide integers have no agreed scale, so they become floats of the same value. */
static ths_status choose_samples(TIFF *tiff, struct layout *layout, ths_image *image, ths_error *error)
{
    uint16_t extras = 0, *kinds = NULL;
    libtiff.TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    int last = extras ? kinds[extras - 1] : EXTRASAMPLE_UNSPECIFIED;
    bool inks = layout->photometric == PHOTOMETRIC_SEPARATED,
         indexed = layout->photometric == PHOTOMETRIC_PALETTE;
    layout->premultiplied = last == EXTRASAMPLE_ASSOCALPHA;
    image->has_alpha =
        last != EXTRASAMPLE_UNSPECIFIED || (layout->photometric == PHOTOMETRIC_RGB && layout->samples == 4);
    int stored = layout->samples - image->has_alpha;
    image->channels = indexed ? 3 : stored;
    image->type = !is_small_integer(layout) ? THS_TYPE_F32 : layout->bits > 8 ? THS_TYPE_U16 : THS_TYPE_U8;
    bool whole_bytes = layout->bits == 16 || layout->bits == 32 || layout->bits == 64 ||
                       (layout->bits == 8 && layout->format == SAMPLEFORMAT_INT);
    if (stored < 1 || stored > MAX_CHANNELS || (inks && stored != 4) ||
        (indexed && (stored != 1 || !layout->palette[2])))
        return FAIL(error, THS_ERROR_DATA, "a TIFF of %d such channels cannot be read; split it first",
                    stored);
    if (!layout->bits || (!is_small_integer(layout) &&
                          (inks || indexed || !whole_bytes || layout->format > SAMPLEFORMAT_VOID)))
        return FAIL(error, THS_ERROR_DATA,
                    "its %d-bit samples cannot be read; save it with 8 or 16 bits, or floats", layout->bits);
    return THS_OK;
}

static double sample_at(const struct layout *layout, const uint8_t *row, size_t i)
{
    if (layout->bits % 8 == 0) {
        struct number_format format = {layout->format == SAMPLEFORMAT_IEEEFP ? NUMBER_FLOAT
                                       : layout->format == SAMPLEFORMAT_INT  ? NUMBER_SIGNED
                                                                             : NUMBER_UNSIGNED,
                                       layout->bits / 8U, HOST_IS_BIG_ENDIAN};
        return bytes_number(row + i * format.size, format);
    }
    unsigned value = 0;
    for (size_t bit = i * layout->bits; bit < (i + 1) * layout->bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1U);
    return value;
}

static double stretch_of(const struct layout *layout, const ths_image *image)
{
    return is_small_integer(layout) ? type_full_scale(image->type) / (ldexp(1, layout->bits) - 1) : 1;
}

/* Puts a row of a chunk, which holds one plane or all, at pixel `first` of the picture. */
static void put_row(const struct layout *layout, const uint8_t *row, size_t plane, const ths_image *image,
                    size_t first, size_t count)
{
    size_t held = layout->planar ? 1 : layout->samples, samples = view_samples(image),
           size = type_size(image->type);
    if (held == samples && layout->bits == 8 * size &&
        (is_small_integer(layout) || layout->format == SAMPLEFORMAT_IEEEFP)) {
        memcpy(image_row(image, 0) + first * samples * size, row, count * samples * size);
        return;
    }
    double full = type_full_scale(image->type);
    double scale = stretch_of(layout, image);
    for (size_t x = 0; x < count; x++)
        for (size_t c = plane; c < plane + held; c++) {
            double value = sample_at(layout, row, x * held + c - plane);
            size_t pixel = (first + x) * samples;
            if (!layout->palette[0] || c > 0)
                image_put(image, pixel + (layout->palette[0] ? 3 : c), value * scale);
            else
                for (size_t i = 0; i < 3; i++)
                    image_put(image, pixel + i, layout->palette[i][(size_t)value] * full / UINT16_MAX);
        }
}

static bool read_chunk(TIFF *tiff, const struct layout *layout, uint32_t x, uint32_t y, uint16_t plane,
                       uint8_t *chunk, const ths_image *image)
{
    size_t rows = MIN(layout->chunk_height, image->height - y);
    tmsize_t size = (tmsize_t)(layout->chunk_row_bytes * (layout->tiled ? layout->chunk_height : rows));
    tmsize_t got =
        layout->tiled
            ? libtiff.TIFFReadEncodedTile(tiff, libtiff.TIFFComputeTile(tiff, x, y, 0, plane), chunk, size)
            : libtiff.TIFFReadEncodedStrip(tiff, libtiff.TIFFComputeStrip(tiff, y, plane), chunk, size);
    for (size_t row = 0; got == size && row < rows; row++)
        put_row(layout, chunk + row * layout->chunk_row_bytes, plane, image, (y + row) * image->width + x,
                MIN(layout->chunk_width, image->width - x));
    return got == size;
}

static ths_status read_chunks(const struct tiff_file *file, const struct layout *layout,
                              const ths_image *image, const struct reading *reading)
{
    size_t size = size_product(layout->chunk_row_bytes, layout->chunk_height);
    if (!size || size > reading->limits.memory)
        return FAIL(reading->error, THS_ERROR_DATA,
                    "its tiles are empty or over the memory limit; raise --max-memory");
    uint8_t *chunk = alloc_zeroed(size, 1);
    if (!chunk)
        return FAIL_MEMORY(reading->error);
    bool done = true;
    for (int plane = 0; plane < (layout->planar ? layout->samples : 1); plane++)
        for (size_t y = 0; done && y < image->height; y += layout->chunk_height)
            for (size_t x = 0; done && x < image->width; x += layout->chunk_width)
                done =
                    read_chunk(file->tiff, layout, (uint32_t)x, (uint32_t)y, (uint16_t)plane, chunk, image);
    free(chunk);
    return done ? THS_OK : FAIL_TIFF(file, reading->error);
}

/* Divides associated alpha out, and turns min-is-white round. */
static void straighten_colours(const struct layout *layout, const ths_image *image)
{
    size_t samples = view_samples(image), count = image_bytes(image) / type_size(image->type);
    double full = type_full_scale(image->type);
    bool inverted = layout->photometric == PHOTOMETRIC_MINISWHITE;
    for (size_t pixel = 0; (inverted || layout->premultiplied) && pixel < count; pixel += samples) {
        double alpha = layout->premultiplied ? image_get(image, pixel + samples - 1) / full : 1;
        for (size_t i = pixel; i < pixel + (size_t)image->channels; i++) {
            double value = alpha > 0 ? image_get(image, i) / alpha : 0;
            image_put(image, i,
                      inverted ? fmax(full - value, type_is_float(image->type) ? -INFINITY : 0) : value);
        }
    }
}

/* YCbCr, Lab and the like go through libtiff's own conversion to 8-bit RGB. */
static ths_status read_converted(const struct tiff_file *file, struct picture *picture,
                                 const struct reading *reading)
{
    ths_image *image = &picture->image;
    image->channels = 4;
    TRY(picture_allocate(picture, reading));
    if (!libtiff.TIFFReadRGBAImageOriented(file->tiff, (uint32_t)image->width, (uint32_t)image->height,
                                           image->data, picture->metadata.orientation, 1))
        return FAIL_TIFF(file, reading->error);
    image->channels = 3;
    for (size_t i = 0; i < image->width * image->height; i++)
        bytes_put(image_row(image, 0) + 3 * i, 3, false, ((uint32_t *)image->data)[i]);
    return THS_OK;
}

static ths_status read_samples(const struct tiff_file *file, struct picture *picture,
                               const struct reading *reading)
{
    ths_image *image = &picture->image;
    image->width = long_field(file->tiff, TIFFTAG_IMAGEWIDTH, 0);
    image->height = long_field(file->tiff, TIFFTAG_IMAGELENGTH, 0);
    struct layout layout = read_layout(file->tiff, image);
    if (layout.photometric > PHOTOMETRIC_SEPARATED)
        return read_converted(file, picture, reading);
    TRY(choose_samples(file->tiff, &layout, image, reading->error));
    TRY(picture_allocate(picture, reading));
    TRY(read_chunks(file, &layout, image, reading));
    picture->stretch = layout.palette[0] ? 0 : stretch_of(&layout, image);
    straighten_colours(&layout, image);
    if (layout.photometric == PHOTOMETRIC_SEPARATED)
        cmyk_to_rgb(picture, false);
    return THS_OK;
}

static ths_status read_metadata(const struct tiff_file *file, struct picture *picture,
                                const struct reading *reading)
{
    TIFF *tiff = file->tiff;
    struct metadata *metadata = &picture->metadata;
    uint32_t size = 0;
    uint64_t offset = 0;
    void *data = NULL;
    float x = 0, y = 0;
    if (libtiff.TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &data))
        TRY(picture_keep(picture, BLOCK_ICC, data, size, reading));
    if (libtiff.TIFFGetField(tiff, TIFFTAG_XMLPACKET, &size, &data))
        TRY(picture_keep(picture, BLOCK_XMP, data, size, reading));
    uint16_t unit = short_field(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    double scale = unit == RESUNIT_CENTIMETER ? 2.54 : 1;
    if (libtiff.TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &x) &&
        libtiff.TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &y))
        metadata->resolution = (struct resolution){x * scale, y * scale, unit != RESUNIT_NONE};
    metadata->orientation = short_field(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    if (libtiff.TIFFGetField(tiff, TIFFTAG_RICHTIFFIPTC, &size, &data))
        metadata->unhandled = "IPTC record";
    if (libtiff.TIFFGetField(tiff, GEO_KEYS_TAG, &size, &data))
        metadata->unhandled = "GeoTIFF position";
    if (libtiff.TIFFIsBigTIFF(tiff) && libtiff.TIFFGetField(tiff, TIFFTAG_EXIFIFD, &offset))
        metadata->unhandled = "BigTIFF EXIF";
    return exif_from_tiff(&file->bytes, &metadata->blocks[BLOCK_EXIF]) ? THS_OK : FAIL_MEMORY(reading->error);
}

static bool is_preview(TIFF *tiff)
{
    return long_field(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE;
}

static bool is_raw(TIFF *tiff)
{
    uint16_t count = 0;
    void *data = NULL;
    return libtiff.TIFFGetField(tiff, TIFFTAG_DNGVERSION, &data) ||
           short_field(tiff, TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_CFA ||
           (is_preview(tiff) && libtiff.TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &data));
}

static ths_status decode(struct tiff_file *file, struct picture *picture, const struct reading *reading)
{
    TRY(input_read_all(reading->input, &file->bytes, reading->limits.memory, reading->error));
    TRY(tiff_open(file, "r", reading->limits.memory, reading->error));
    if (is_raw(file->tiff))
        return FAIL(reading->error, THS_ERROR_DATA, "camera RAW cannot be read; " RAW_ADVICE);
    TRY(read_metadata(file, picture, reading));
    *file->complaint = '\0';
    TRY(read_samples(file, picture, reading));
    if (*file->complaint)
        return FAIL_TIFF(file, reading->error);
    while (!picture->has_more && libtiff.TIFFReadDirectory(file->tiff)) {
        picture->has_more = !is_preview(file->tiff);
        *file->complaint = '\0'; /* of a page that could be opened, and is not read */
    }
    return *file->complaint ? FAIL_TIFF(file, reading->error) : THS_OK;
}

ths_status tiff_read(struct picture *picture, const struct reading *reading)
{
    struct tiff_file file = {0};
    ths_status status = decode(&file, picture, reading);
    tiff_close(&file);
    return status;
}
