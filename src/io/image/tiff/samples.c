#include "io/image/tiff/samples.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/image/channels.h"
#include "io/image/colour.h"

#include <math.h>
#include <string.h>

/* A chunk is a strip or a tile. */
struct chunk_layout {
    uint16_t bits, samples, format, photometric;
    bool planar, tiled, premultiplied;
    size_t alpha; /* This is the alpha's index among the samples, or `samples` if there is none. */
    size_t chunk_width, chunk_height, chunk_row_bytes;
    const uint16_t *palette[3];
    double blank;     /* A chunk that the file leaves out has this value. */
    bool has_no_data; /* `blank` marks holes. */
};

static bool is_lab(int photometric)
{
    return photometric == PHOTOMETRIC_CIELAB || photometric == PHOTOMETRIC_ICCLAB;
}

static bool is_logarithmic(int photometric)
{
    return photometric == PHOTOMETRIC_LOGL || photometric == PHOTOMETRIC_LOGLUV;
}

static struct chunk_layout read_layout(const struct tiff_file *file, const struct picture *picture)
{
    TIFF *tiff = file->tiff;
    const ths_image *image = &picture->image;
    if (is_logarithmic(tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0))) /* This changes the bits and the format. */
        libtiff.TIFFSetField(tiff, TIFFTAG_SGILOGDATAFMT, SGILOGDATAFMT_FLOAT);
    struct chunk_layout layout = {
        .bits = tiff_short(tiff, TIFFTAG_BITSPERSAMPLE, 1),
        .samples = tiff_short(tiff, TIFFTAG_SAMPLESPERPIXEL, 1),
        .format = tiff_short(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
        .photometric = tiff_short(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK),
        .planar = tiff_short(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE,
        .tiled = libtiff.TIFFIsTiled(tiff)};
    layout.chunk_width = layout.tiled ? tiff_long(tiff, TIFFTAG_TILEWIDTH, 0) : image->width;
    layout.chunk_height = layout.tiled
                              ? tiff_long(tiff, TIFFTAG_TILELENGTH, 0)
                              : MIN(tiff_long(tiff, TIFFTAG_ROWSPERSTRIP, UINT32_MAX), image->height);
    layout.chunk_row_bytes =
        divide_up(layout.chunk_width * (layout.planar ? 1 : layout.samples) * layout.bits, 8);
    layout.has_no_data = *picture->storage.no_data;
    layout.blank = strtod(picture->storage.no_data, NULL);
    if (is_lab(layout.photometric) && layout.format == SAMPLEFORMAT_INT)
        layout.format = SAMPLEFORMAT_UINT;
    if (layout.photometric == PHOTOMETRIC_MASK ||
        (layout.photometric == PHOTOMETRIC_PALETTE && file->is_imagej))
        layout.photometric = PHOTOMETRIC_MINISBLACK;
    if (layout.photometric == PHOTOMETRIC_PALETTE)
        libtiff.TIFFGetField(tiff, TIFFTAG_COLORMAP, &layout.palette[0], &layout.palette[1],
                             &layout.palette[2]);
    if (layout.photometric == PHOTOMETRIC_YCBCR && !layout.planar &&
        tiff_short(tiff, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG &&
        libtiff.TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
        layout.photometric = PHOTOMETRIC_RGB;
    return layout;
}

static bool is_unsigned(const struct chunk_layout *layout)
{
    return layout->format == SAMPLEFORMAT_UINT || layout->format == SAMPLEFORMAT_VOID;
}

static bool is_small_integer(const struct chunk_layout *layout)
{
    return is_unsigned(layout) && layout->bits <= 16;
}

/* Tells whether the largest integer is white, or full ink. Signed and 32-bit integers have no agreed scale,
 * so they become floats of the same value. */
static bool has_full_scale(const struct chunk_layout *layout)
{
    return is_unsigned(layout) && (layout->bits < 32 || layout->photometric == PHOTOMETRIC_SEPARATED);
}

static struct number_format number_of(const struct chunk_layout *layout)
{
    struct number_format number = {NUMBER_UNSIGNED, layout->bits / 8U, HOST_IS_BIG_ENDIAN};
    if (!is_unsigned(layout))
        number.kind = layout->format == SAMPLEFORMAT_IEEEFP ? NUMBER_FLOAT : NUMBER_SIGNED;
    return number;
}

static int colours_of(const struct chunk_layout *layout)
{
    if (layout->photometric == PHOTOMETRIC_SEPARATED)
        return 4;
    bool may_be_coloured = layout->photometric == PHOTOMETRIC_RGB || is_lab(layout->photometric) ||
                           layout->photometric == PHOTOMETRIC_LOGLUV;
    return may_be_coloured && layout->samples >= 3 ? 3 : 1;
}

/* An extra sample that is "unspecified" is data. */
static void find_alpha(TIFF *tiff, struct chunk_layout *layout)
{
    uint16_t extras = 0, *kinds = NULL;
    libtiff.TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    layout->alpha = layout->samples;
    for (size_t i = MIN(extras, layout->samples); i-- > 0;)
        if (kinds[i] != EXTRASAMPLE_UNSPECIFIED) {
            layout->alpha = layout->samples - MIN(extras, layout->samples) + i;
            layout->premultiplied = kinds[i] == EXTRASAMPLE_ASSOCALPHA;
        }
}

static ths_status choose_channels(const struct chunk_layout *layout, struct picture *picture,
                                  ths_error *error)
{
    ths_image *image = &picture->image;
    bool inks = layout->photometric == PHOTOMETRIC_SEPARATED,
         indexed = layout->photometric == PHOTOMETRIC_PALETTE;
    image->has_alpha = layout->alpha < layout->samples;
    int stored = layout->samples - image->has_alpha;
    if (stored < colours_of(layout) || layout->alpha < (size_t)colours_of(layout) || (inks && stored != 4) ||
        (indexed && (stored != 1 || !layout->palette[2])))
        return FAIL(error, THS_ERROR_DATA, "a TIFF of %d such channels cannot be read; split it first",
                    stored);
    image->channels = indexed ? 3 : stored;
    picture->storage.colours = indexed || inks ? 3 : colours_of(layout);
    picture->storage.after_alpha = image->has_alpha ? stored - (int)layout->alpha : 0;
    return THS_OK;
}

static ths_status choose_type(const struct chunk_layout *layout, struct picture *picture, ths_error *error)
{
    int bits = layout->bits;
    bool whole_bytes = bits == 16 || bits == 24 || bits == 32 || bits == 64 ||
                       (bits == 8 && layout->format == SAMPLEFORMAT_INT);
    bool needs_small_integers = layout->photometric == PHOTOMETRIC_PALETTE || is_lab(layout->photometric);
    if (!bits || (!is_small_integer(layout) &&
                  (needs_small_integers || !whole_bytes || layout->format > SAMPLEFORMAT_VOID)))
        return FAIL(error, THS_ERROR_DATA,
                    "its %d-bit samples cannot be read; save it with 8 or 16 bits, or floats", bits);
    if (is_small_integer(layout)) {
        picture->image.type = bits > 8 ? THS_TYPE_U16 : THS_TYPE_U8;
        return THS_OK;
    }
    bool is_float = layout->format == SAMPLEFORMAT_IEEEFP;
    bool keeps_number = !has_full_scale(layout) && bits != 24 && (!is_float || bits == 64);
    picture->image.type = keeps_number && bits >= 32 ? THS_TYPE_F64 : THS_TYPE_F32;
    if (keeps_number) {
        picture->storage.number.kind = number_of(layout).kind;
        picture->storage.number.size = number_of(layout).size;
    }
    return THS_OK;
}

/* Decodes a float of a sign, 7 bits of exponent and 16 of fraction. */
static double float_of_24_bits(uint64_t bits)
{
    int exponent = (int)(bits >> 16 & 127);
    double fraction = (double)(bits & 0xffff) / 0x10000;
    double size = exponent == 127 ? NAN
                  : exponent      ? ldexp(1 + fraction, exponent - 63)
                                  : ldexp(fraction, -62);
    return bits >> 23 ? -size : size;
}

static double sample_at(const struct chunk_layout *layout, const uint8_t *row, size_t i)
{
    if (layout->bits == 24 && layout->format == SAMPLEFORMAT_IEEEFP)
        return float_of_24_bits(bytes_get(row + 3 * i, 3, HOST_IS_BIG_ENDIAN));
    if (layout->bits % 8 == 0)
        return bytes_number(row + i * (layout->bits / 8U), number_of(layout));
    unsigned value = 0;
    for (size_t bit = i * layout->bits; bit < (i + 1) * layout->bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1U);
    return value;
}

static double stretch_of(const struct chunk_layout *layout, const ths_image *image)
{
    return has_full_scale(layout) ? type_full_scale(image->type) / (ldexp(1, layout->bits) - 1) : 1;
}

/* In memory the alpha comes last. */
static size_t place_of(const struct chunk_layout *layout, const ths_image *image, size_t sample)
{
    return sample == layout->alpha ? (size_t)image->channels : sample - (sample > layout->alpha);
}

static bool is_stored_as_held(const struct chunk_layout *layout, const ths_image *image)
{
    return !layout->palette[0] && (!layout->planar || layout->samples == 1) &&
           layout->alpha + 1 >= layout->samples && layout->bits == 8 * type_size(image->type) &&
           (is_small_integer(layout) || layout->format == SAMPLEFORMAT_IEEEFP);
}

/* The no-data value of a palette is an index, so its holes become a mask. */
static void put_indexed(const struct chunk_layout *layout, const struct picture *picture, size_t pixel,
                        double index)
{
    const ths_image *image = &picture->image;
    int unused_bits = image->type == THS_TYPE_U8 ? 8 : 0; /* Some programs leave the low bits 0. */
    for (size_t c = 0; c < 3; c++)
        image_put(image, pixel * view_samples(image) + c, layout->palette[c][(size_t)index] >> unused_bits);
    if (picture->mask.data)
        image_put(&picture->mask, pixel, index == layout->blank ? 0 : UINT8_MAX);
}

/* Puts a chunk's row, of one plane or all, at pixel `first` of the picture. A null row is blank. */
static void put_row(const struct chunk_layout *layout, const uint8_t *row, size_t plane,
                    const struct picture *picture, size_t first, size_t count)
{
    const ths_image *image = &picture->image;
    size_t held = layout->planar ? 1 : layout->samples, samples = view_samples(image),
           size = type_size(image->type);
    if (row && is_stored_as_held(layout, image)) {
        memcpy(image_row(image, 0) + first * samples * size, row, count * samples * size);
        return;
    }
    double scale = stretch_of(layout, image), blank = layout->blank;
    if (is_small_integer(layout) && !(blank >= 0 && blank < ldexp(1, layout->bits)))
        blank = 0;
    for (size_t x = 0; x < count; x++)
        for (size_t c = plane; c < plane + held; c++) {
            double value = row ? sample_at(layout, row, x * held + c - plane) : blank;
            if (layout->palette[0] && c == 0)
                put_indexed(layout, picture, first + x, value);
            else
                image_put(image, (first + x) * samples + place_of(layout, image, c), value * scale);
        }
}

/* GDAL leaves out a chunk that holds only the no-data value, or only 0 if there is none. */
static bool read_chunk(TIFF *tiff, const struct chunk_layout *layout, uint32_t x, uint32_t y, uint16_t plane,
                       uint8_t *chunk, const struct picture *picture)
{
    const ths_image *image = &picture->image;
    size_t rows = MIN(layout->chunk_height, image->height - y);
    tmsize_t size = (tmsize_t)(layout->chunk_row_bytes * (layout->tiled ? layout->chunk_height : rows));
    uint32_t index = layout->tiled ? libtiff.TIFFComputeTile(tiff, x, y, 0, plane)
                                   : libtiff.TIFFComputeStrip(tiff, y, plane);
    bool is_left_out =
        !libtiff.TIFFGetStrileOffset(tiff, index) && !libtiff.TIFFGetStrileByteCount(tiff, index);
    if (!is_left_out && (layout->tiled ? libtiff.TIFFReadEncodedTile
                                       : libtiff.TIFFReadEncodedStrip)(tiff, index, chunk, size) != size)
        return false;
    for (size_t row = 0; row < rows; row++)
        put_row(layout, is_left_out ? NULL : chunk + row * layout->chunk_row_bytes, plane, picture,
                (y + row) * image->width + x, MIN(layout->chunk_width, image->width - x));
    return true;
}

static ths_status read_chunks(const struct tiff_file *file, const struct chunk_layout *layout,
                              const struct picture *picture, const struct reading *reading)
{
    const ths_image *image = &picture->image;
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
                    read_chunk(file->tiff, layout, (uint32_t)x, (uint32_t)y, (uint16_t)plane, chunk, picture);
    alloc_free(chunk);
    return done ? THS_OK : FAIL_TIFF(file, reading->error);
}

/* Divides associated alpha out, and inverts min-is-white. */
static void straighten_colours(const struct chunk_layout *layout, const ths_image *image)
{
    size_t samples = view_samples(image), count = image_bytes(image) / type_size(image->type);
    double full = type_full_scale(image->type);
    if (layout->premultiplied)
        divide_alpha_out(image, layout->palette[0] ? 3 : colours_of(layout));
    for (size_t i = 0;
         layout->photometric == PHOTOMETRIC_MINISWHITE && !type_is_float(image->type) && i < count;
         i += samples)
        image_put(image, i, full - image_get(image, i));
}

/* YCbCr and the like go through libtiff's own conversion to 8-bit RGB. */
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

static ths_status convert_colours(const struct chunk_layout *layout, struct picture *picture,
                                  const struct reading *reading)
{
    if (layout->photometric == PHOTOMETRIC_SEPARATED) {
        cmyk_to_rgb(picture, false, reading->warnings);
    } else if (is_lab(layout->photometric)) {
        warnings_add_loss(reading->warnings, "its Lab becomes sRGB");
        return lab_to_rgb(picture, layout->photometric == PHOTOMETRIC_CIELAB, reading->error);
    } else if (layout->photometric == PHOTOMETRIC_LOGLUV && view_samples(&picture->image) == 3) {
        warnings_add(reading->warnings, "its LogLuv becomes linear RGB in floats");
        xyz_to_rgb(&picture->image);
        picture->is_linear = true;
    }
    return THS_OK;
}

static ths_status prepare_palette(const struct chunk_layout *layout, struct picture *picture,
                                  ths_error *error)
{
    size_t bytes = sizeof(uint16_t) << layout->bits;
    picture->has_grey_palette = memcmp(layout->palette[0], layout->palette[1], bytes) == 0 &&
                                memcmp(layout->palette[0], layout->palette[2], bytes) == 0;
    if (!layout->has_no_data)
        return THS_OK;
    *picture->storage.no_data = '\0';
    picture->mask =
        (ths_image){.width = picture->image.width, .height = picture->image.height, .channels = 1};
    picture->mask.data = paged_alloc(image_bytes(&picture->mask), 1);
    return picture->mask.data ? THS_OK : FAIL_MEMORY(error);
}

ths_status tiff_read_samples(const struct tiff_file *file, struct picture *picture,
                             const struct reading *reading)
{
    ths_image *image = &picture->image;
    image->width = tiff_long(file->tiff, TIFFTAG_IMAGEWIDTH, 0);
    image->height = tiff_long(file->tiff, TIFFTAG_IMAGELENGTH, 0);
    struct chunk_layout layout = read_layout(file, picture);
    if (layout.photometric > PHOTOMETRIC_SEPARATED && !is_lab(layout.photometric) &&
        !is_logarithmic(layout.photometric))
        return read_converted(file, picture, reading);
    find_alpha(file->tiff, &layout);
    TRY(choose_channels(&layout, picture, reading->error));
    TRY(choose_type(&layout, picture, reading->error));
    TRY(picture_allocate(picture, reading));
    if (layout.palette[0])
        TRY(prepare_palette(&layout, picture, reading->error));
    TRY(read_chunks(file, &layout, picture, reading));
    picture->storage.described = (struct stored_form){image->width, image->height, layout.samples,
                                                      number_of(&layout), .is_planar = layout.planar};
    if (layout.bits == 24)
        warnings_add(reading->warnings, "its 24-bit samples become floats");
    picture->stretch = layout.palette[0] ? 0 : stretch_of(&layout, image);
    picture->storage.is_planar = layout.planar && layout.samples > 1;
    picture->storage.zero_is_white = layout.photometric == PHOTOMETRIC_MINISWHITE && layout.bits >= 8;
    straighten_colours(&layout, image);
    return convert_colours(&layout, picture, reading);
}
