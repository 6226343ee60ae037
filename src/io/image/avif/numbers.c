#include "io/image/avif/numbers.h"

#include "base/dynlib.h"

#include <avif/avif.h>

#define AVIF_FUNCTIONS(X)     \
    X(avifDecoderCreate)      \
    X(avifDecoderSetIOMemory) \
    X(avifDecoderParse)       \
    X(avifDecoderDestroy)

static struct {
    AVIF_FUNCTIONS(DYNLIB_FIELD)
} libavif;

bool avif_colour_numbers(const struct list *file, struct colour_numbers *numbers)
{
    static const char *const names[] = {AVIF_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {AVIF_LIBRARY, names, &libavif, false};
    avifDecoder *decoder = dynlib_load(&library, NULL) == THS_OK ? libavif.avifDecoderCreate() : NULL;
    if (!decoder)
        return false;
    decoder->strictFlags = AVIF_STRICT_DISABLED;
    bool is_read = libavif.avifDecoderSetIOMemory(decoder, file->items, file->count) == AVIF_RESULT_OK &&
                   libavif.avifDecoderParse(decoder) == AVIF_RESULT_OK;
    const avifImage *image = decoder->image;
    if (is_read)
        *numbers = (struct colour_numbers){image->colorPrimaries, image->transferCharacteristics,
                                           image->yuvRange == AVIF_RANGE_FULL};
    libavif.avifDecoderDestroy(decoder);
    return is_read;
}
