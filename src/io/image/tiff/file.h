/* libtiff on a file that can be read and written at any place. A spool stands in for a pipe. */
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
    X(TIFFGetTagListCount)                  \
    X(TIFFGetTagListEntry)                  \
    X(TIFFFindField)                        \
    X(TIFFMergeFieldInfo)                   \
    X(TIFFFieldName)                        \
    X(TIFFFieldDataType)                    \
    X(TIFFFieldPassCount)                   \
    X(TIFFFieldReadCount)                   \
    X(TIFFFieldSetGetSize)                  \
    X(TIFFIsTiled)                          \
    X(TIFFIsBigTIFF)                        \
    X(TIFFIsBigEndian)                      \
    X(TIFFReadDirectory)                    \
    X(TIFFCurrentDirOffset)                 \
    X(TIFFGetStrileByteCount)               \
    X(TIFFGetStrileOffset)                  \
    X(TIFFSetSubDirectory)                  \
    X(TIFFNumberOfStrips)                   \
    X(TIFFNumberOfTiles)                    \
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
    FILE *stream;
    bool is_spooled; /* The stream is our own temporary file. */
    uint64_t place;
    uint64_t shift;      /* This is added to each read's offset, to reach planes that no directory lists. */
    int write_error;     /* This is the errno of the first write that failed. */
    char complaint[256]; /* This is libtiff's first error. */
    bool ignored_a_tag;  /* libtiff ignored a malformed tag. */
    bool is_imagej;      /* ImageJ's palettes only colour the screen: the samples are measurements. */
};

/* Call tiff_close even if opening fails. */
ths_status tiff_open_input(struct tiff_file *file, const struct reading *reading);
ths_status tiff_open_output(struct tiff_file *file, FILE *output, const char *mode, ths_error *error);
void tiff_close(struct tiff_file *file);

uint64_t tiff_size(const struct tiff_file *file);
bool tiff_append(struct tiff_file *file, const void *data, size_t size);

/* Sends a spool to the output that it stood in for. */
ths_status tiff_deliver(const struct tiff_file *file, FILE *output, ths_error *error);

uint16_t tiff_short(TIFF *tiff, uint32_t tag, uint16_t otherwise);
uint32_t tiff_long(TIFF *tiff, uint32_t tag, uint32_t otherwise);

/* Returns an empty text if the page has no description. */
const char *tiff_description(TIFF *tiff);

/* Reports libtiff's complaint. */
#define FAIL_TIFF(file, error) FAIL(error, THS_ERROR_DATA, "damaged or truncated TIFF: %s", (file)->complaint)

ths_status tiff_fail_to_write(const struct tiff_file *file, ths_error *error);
