/* The strips are deflated without a predictor, which ImageJ before 1.53v would not undo. */
#include "io/image/tiff/write.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/image/metadata/exif.h"
#include "io/image/tiff/tags.h"

#include <string.h>

/* Past this many bytes of samples, 32-bit offsets might not reach. */
#define CLASSIC_LIMIT 3500000000U

struct tiff_writer {
    struct tiff_file file;
    FILE *output;
};

static bool set_extra_samples(TIFF *tiff, const struct picture *picture)
{
    int extras = (int)view_samples(&picture->image) - picture_colours(picture);
    uint16_t *kinds = alloc_zeroed((size_t)extras + 1, sizeof *kinds);
    if (kinds && picture->image.has_alpha)
        kinds[extras - 1 - picture->storage.after_alpha] = EXTRASAMPLE_UNASSALPHA;
    bool done = kinds && (!extras || libtiff.TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, extras, kinds));
    alloc_free(kinds);
    return done;
}

static bool set_layout(TIFF *tiff, const struct picture *picture)
{
    static const int formats[] = {[NUMBER_UNSIGNED] = SAMPLEFORMAT_UINT,
                                  [NUMBER_SIGNED] = SAMPLEFORMAT_INT,
                                  [NUMBER_FLOAT] = SAMPLEFORMAT_IEEEFP};
    const ths_image *image = &picture->image;
    struct number_format number = picture_number(picture);
    int grey = picture->storage.zero_is_white ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK;
    libtiff.TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)image->width);
    libtiff.TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)image->height);
    libtiff.TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, (int)view_samples(image));
    libtiff.TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * (int)number.size);
    libtiff.TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, formats[number.kind]);
    libtiff.TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, picture_colours(picture) == 3 ? PHOTOMETRIC_RGB : grey);
    libtiff.TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
                         picture->storage.is_planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    libtiff.TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
    libtiff.TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 2);
    libtiff.TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 8 * libtiff.TIFFDefaultStripSize(tiff, 0));
    return set_extra_samples(tiff, picture);
}

/* An EXIF block's offsets count from its own TIFF header. Laid right after this file's header, in the same
 * byte order, they all hold, and the file can point at its directories. */
static bool embed_exif(struct tiff_file *file, const struct list *exif, struct warnings *warnings)
{
    static const uint16_t directories[] = {EXIF_SUB_DIRECTORY, EXIF_GPS_DIRECTORY};
    if (exif_has_windows_tags(exif))
        warnings_add_loss(warnings, "TIFF does not get the EXIF's rating, title and keywords");
    if (!exif_number(exif, EXIF_SUB_DIRECTORY) && !exif_number(exif, EXIF_GPS_DIRECTORY))
        return true;
    if (tiff_size(file) != EXIF_HEADER_SIZE) {
        warnings_add_loss(warnings, "BigTIFF gets only the texts of the EXIF");
        return true;
    }
    for (size_t i = 0; i < COUNT(directories); i++)
        if (exif_number(exif, directories[i]))
            libtiff.TIFFSetField(file->tiff, directories[i], (uint64_t)exif_number(exif, directories[i]));
    return tiff_append(file, (char *)exif->items + EXIF_HEADER_SIZE, exif->count - EXIF_HEADER_SIZE);
}

/* Converts row y to the file's form: its own type, with the alpha where it was. */
static void store_row(const struct picture *picture, size_t y, uint8_t *row)
{
    const ths_image *image = &picture->image;
    struct number_format number = picture_number(picture);
    size_t samples = view_samples(image), length = image->width * samples;
    if (type_is_float(image->type) && number.kind != NUMBER_FLOAT)
        for (size_t i = 0; i < length; i++)
            bytes_put_number(row + i * number.size, number, image_get(image, y * length + i));
    else
        memcpy(row, image_row(image, y), length * number.size);

    for (size_t x = 0; picture->storage.zero_is_white && !type_is_float(image->type) && x < image->width; x++)
        for (size_t byte = 0; byte < number.size; byte++)
            row[x * samples * number.size + byte] ^= UINT8_MAX;

    size_t moved = (size_t)picture->storage.after_alpha * number.size;
    for (size_t x = 0; moved && x < image->width; x++) {
        uint8_t alpha[sizeof(double)], *last = row + ((x + 1) * samples - 1) * number.size;
        memcpy(alpha, last, number.size);
        memmove(last - moved + number.size, last - moved, moved);
        memcpy(last - moved, alpha, number.size);
    }
}

static void keep_plane(const ths_image *image, size_t plane, uint8_t *row, size_t size)
{
    for (size_t x = 0; x < image->width; x++)
        memmove(row + x * size, row + (x * view_samples(image) + plane) * size, size);
}

static bool write_rows(TIFF *tiff, const struct picture *picture)
{
    const ths_image *image = &picture->image;
    uint8_t *row = alloc_bulk(image_row_bytes(image), 1);
    bool done = row;
    for (size_t plane = 0; plane < (picture->storage.is_planar ? view_samples(image) : 1); plane++)
        for (uint32_t y = 0; done && y < image->height; y++) {
            store_row(picture, y, row);
            if (picture->storage.is_planar)
                keep_plane(image, plane, row, picture_number(picture).size);
            done = libtiff.TIFFWriteScanline(tiff, row, y, (uint16_t)plane) == 1;
        }
    alloc_free(row);
    return done;
}

/* Writes the mask as GDAL does: a directory of one bit a pixel, after its page. */
static bool write_mask(TIFF *tiff, const ths_image *mask)
{
    const uint32_t fields[][2] = {{TIFFTAG_SUBFILETYPE, FILETYPE_MASK},
                                  {TIFFTAG_IMAGEWIDTH, (uint32_t)mask->width},
                                  {TIFFTAG_IMAGELENGTH, (uint32_t)mask->height},
                                  {TIFFTAG_BITSPERSAMPLE, 1},
                                  {TIFFTAG_SAMPLESPERPIXEL, 1},
                                  {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MASK},
                                  {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                                  {TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE}};
    for (size_t i = 0; i < COUNT(fields); i++)
        libtiff.TIFFSetField(tiff, fields[i][0], fields[i][1]);
    libtiff.TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, libtiff.TIFFDefaultStripSize(tiff, 0));
    size_t size = divide_up(mask->width, 8);
    uint8_t *bits = alloc_bulk(size, 1);
    bool done = bits;
    for (uint32_t y = 0; done && y < mask->height; y++) {
        memset(bits, 0, size);
        for (size_t x = 0; x < mask->width; x++)
            bits[x / 8] |= image_row(mask, y)[x] ? (uint8_t)(0x80 >> x % 8) : 0;
        done = libtiff.TIFFWriteScanline(tiff, bits, y, 0) == 1;
    }
    alloc_free(bits);
    return done && libtiff.TIFFWriteDirectory(tiff);
}

/* The byte order is the EXIF's or the input's, since both hold numbers that are copied as bytes. */
static const char *mode_for(const struct picture *picture)
{
    const struct list *exif = &picture->metadata.blocks[BLOCK_EXIF];
    bool big_endian = exif->count ? *(const char *)exif->items == 'M' : picture->storage.number.big_endian;
    if (size_product(image_bytes(&picture->image), MAX(picture->storage.pages, 1)) > CLASSIC_LIMIT)
        return big_endian ? "w8b" : "w8l";
    return big_endian ? "wb" : "wl";
}

static ths_status finish(void *encoder, bool keep, ths_error *error)
{
    struct tiff_writer *writer = encoder;
    ths_status status = keep ? tiff_deliver(&writer->file, writer->output, error) : THS_OK;
    tiff_close(&writer->file);
    alloc_free(writer);
    return status;
}

static ths_status add_page(struct sequence *sequence, const struct picture *picture,
                           const struct writing *writing)
{
    struct tiff_writer *writer = sequence->encoder;
    if (!writer) {
        writer = alloc_zeroed(1, sizeof *writer);
        if (!writer)
            return FAIL_MEMORY(writing->error);
        *sequence = (struct sequence){writer, finish};
        writer->output = writing->file;
        TRY(tiff_open_output(&writer->file, writing->file, mode_for(picture), writing->error));
    }
    struct tiff_file *file = &writer->file;
    bool done = set_layout(file->tiff, picture);
    tiff_set_tags(file->tiff, picture, writing->warnings);
    *file->complaint = '\0';
    done = done && embed_exif(file, &picture->metadata.blocks[BLOCK_EXIF], writing->warnings) &&
           write_rows(file->tiff, picture) && libtiff.TIFFWriteDirectory(file->tiff);
    done = done && (!picture->mask.data || write_mask(file->tiff, &picture->mask));
    return done && !file->write_error ? THS_OK : tiff_fail_to_write(file, writing->error);
}

ths_status tiff_write_page(const struct picture *picture, const struct writing *writing)
{
    if (writing->sequence)
        return add_page(writing->sequence, picture, writing);
    struct sequence only = {0};
    return sequence_finish(&only, add_page(&only, picture, writing), writing->error);
}
