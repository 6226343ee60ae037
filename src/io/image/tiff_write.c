/* Writing TIFF: strips, compressed without loss. */
#include "io/image/exif.h"
#include "io/image/tiff_file.h"

#include <string.h>

/* Past this many bytes of samples, 32-bit offsets might not reach. */
#define CLASSIC_LIMIT 3500000000U

static void set_layout(TIFF *tiff, const ths_image *image)
{
    int base = image->channels == 3 ? 3 : 1, extras = (int)view_samples(image) - base;
    uint16_t kinds[MAX_CHANNELS] = {0};
    if (image->has_alpha)
        kinds[extras - 1] = EXTRASAMPLE_UNASSALPHA;
    bool floats = type_is_float(image->type);
    libtiff.TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)image->width);
    libtiff.TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)image->height);
    libtiff.TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, base + extras);
    libtiff.TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * (int)type_size(image->type));
    libtiff.TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, floats ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    libtiff.TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, base == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    libtiff.TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    if (extras)
        libtiff.TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, extras, kinds);
    libtiff.TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
    libtiff.TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, 2);
    libtiff.TIFFSetField(tiff, TIFFTAG_PREDICTOR, floats ? PREDICTOR_NONE : PREDICTOR_HORIZONTAL);
    libtiff.TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 8 * libtiff.TIFFDefaultStripSize(tiff, 0));
}

static void set_metadata(TIFF *tiff, const struct metadata *metadata)
{
    const struct list *icc = &metadata->blocks[BLOCK_ICC], *xmp = &metadata->blocks[BLOCK_XMP];
    struct resolution resolution = metadata->resolution;
    if (icc->count)
        libtiff.TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)icc->count, icc->items);
    if (xmp->count)
        libtiff.TIFFSetField(tiff, TIFFTAG_XMLPACKET, (uint32_t)xmp->count, xmp->items);
    if (resolution.x > 0 && resolution.y > 0) {
        libtiff.TIFFSetField(tiff, TIFFTAG_XRESOLUTION, resolution.x);
        libtiff.TIFFSetField(tiff, TIFFTAG_YRESOLUTION, resolution.y);
        libtiff.TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, resolution.per_inch ? RESUNIT_INCH : RESUNIT_NONE);
    }
    for (const uint16_t *tag = exif_text_tags; *tag; tag++)
        if (exif_text(&metadata->blocks[BLOCK_EXIF], *tag))
            libtiff.TIFFSetField(tiff, *tag, exif_text(&metadata->blocks[BLOCK_EXIF], *tag));
}

/* An EXIF block's offsets count from its own TIFF header. Laid right after this file's header, in the same
 * byte order, they all hold, and the file can point at its directories. */
static bool embed_exif(struct tiff_file *file, const struct list *exif)
{
    static const uint16_t directories[] = {EXIF_SUB_DIRECTORY, EXIF_GPS_DIRECTORY};
    for (int i = 0; i < 2; i++)
        if (exif_number(exif, directories[i]))
            libtiff.TIFFSetField(file->tiff, directories[i], (uint64_t)exif_number(exif, directories[i]));
    return list_append(&file->bytes, (char *)exif->items + EXIF_HEADER_SIZE, exif->count - EXIF_HEADER_SIZE,
                       1);
}

/* libtiff changes the rows that it is given, so it gets copies. */
static bool write_rows(TIFF *tiff, const ths_image *image)
{
    uint8_t *row = alloc_bulk(image_row_bytes(image), 1);
    bool done = row;
    for (uint32_t y = 0; done && y < image->height; y++)
        done = libtiff.TIFFWriteScanline(tiff, memcpy(row, image_row(image, y), image_row_bytes(image)), y,
                                         0) == 1;
    free(row);
    return done;
}

static ths_status encode(struct tiff_file *file, const struct picture *picture, const struct writing *writing)
{
    const struct list *exif = &picture->metadata.blocks[BLOCK_EXIF];
    bool big = image_bytes(&picture->image) > CLASSIC_LIMIT, has_exif = exif->count > EXIF_HEADER_SIZE;
    const char *mode = big ? "w8" : has_exif && *(const char *)exif->items == 'M' ? "wb" : "wl";
    TRY(tiff_open(file, mode, SIZE_MAX, writing->error));
    set_layout(file->tiff, &picture->image);
    set_metadata(file->tiff, &picture->metadata);
    if (exif_has_windows_tags(exif))
        warnings_add(writing->warnings, "TIFF does not get the EXIF's rating, title and keywords");
    if (has_exif && big)
        warnings_add(writing->warnings, "BigTIFF gets only the texts of the EXIF");
    if ((has_exif && !big && !embed_exif(file, exif)) || !write_rows(file->tiff, &picture->image) ||
        !libtiff.TIFFWriteDirectory(file->tiff))
        return FAIL_MEMORY(writing->error);
    fwrite(file->bytes.items, 1, file->bytes.count, writing->file);
    return THS_OK;
}

ths_status tiff_write(const struct picture *picture, const struct writing *writing)
{
    struct tiff_file file = {0};
    ths_status status = encode(&file, picture, writing);
    tiff_close(&file);
    return status;
}
