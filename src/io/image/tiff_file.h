/* libtiff on a file in memory, which lets pipes carry TIFF. */
#pragma once

#include "base/dynlib.h"
#include "io/image/codec.h"

#include <tiffio.h>

#define TIFF_FUNCTIONS(X)                   \
    X(TIFFClientOpenExt)                    \
    X(TIFFClose)                            \
    X(TIFFOpenOptionsAlloc)                 \
    X(TIFFOpenOptionsFree)                  \
    X(TIFFOpenOptionsSetErrorHandlerExtR)   \
    X(TIFFOpenOptionsSetWarningHandlerExtR) \
    X(TIFFOpenOptionsSetMaxSingleMemAlloc)  \
    X(TIFFGetField)                         \
    X(TIFFSetField)                         \
    X(TIFFIsTiled)                          \
    X(TIFFIsBigTIFF)                        \
    X(TIFFReadDirectory)                    \
    X(TIFFComputeStrip)                     \
    X(TIFFComputeTile)                      \
    X(TIFFReadEncodedStrip)                 \
    X(TIFFReadEncodedTile)                  \
    X(TIFFReadRGBAImageOriented)            \
    X(TIFFWriteScanline)                    \
    X(TIFFWriteDirectory)                   \
    X(TIFFDefaultStripSize)

extern struct tiff_functions {
    TIFF_FUNCTIONS(DYNLIB_FIELD)
} libtiff;

struct tiff_file {
    TIFF *tiff;
    struct list bytes;
    size_t place;
    char complaint[256]; /* libtiff's first error */
};

/* Opens file->bytes with one of libtiff's modes. Call tiff_close even after a failure. */
ths_status tiff_open(struct tiff_file *file, const char *mode, size_t max_memory, ths_error *error);
void tiff_close(struct tiff_file *file);

/* Reports libtiff's complaint. */
#define FAIL_TIFF(file, error) FAIL(error, THS_ERROR_DATA, "damaged or truncated TIFF: %s", (file)->complaint)

ths_status tiff_read(struct picture *picture, const struct reading *reading);
ths_status tiff_write(const struct picture *picture, const struct writing *writing);
