#include "io/image/tiff_file.h"

#include "base/util.h"

#include <string.h>

struct tiff_functions libtiff;
static struct dynlib library = {TIFF_LIBRARY, (const char *const[]){TIFF_FUNCTIONS(DYNLIB_NAME) NULL},
                                &libtiff, false};

static tmsize_t on_read(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    if (file->place >= file->bytes.count)
        return 0;
    size_t count = MIN((size_t)size, file->bytes.count - file->place);
    memcpy(data, (char *)file->bytes.items + file->place, count);
    file->place += count;
    return (tmsize_t)count;
}

static tmsize_t on_write(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    size_t end = file->place + (size_t)size;
    if (end > file->bytes.count) {
        if (!list_reserve(&file->bytes, end - file->bytes.count, 1))
            return -1;
        memset((char *)file->bytes.items + file->bytes.count, 0, end - file->bytes.count);
        file->bytes.count = end;
    }
    memcpy((char *)file->bytes.items + file->place, data, (size_t)size);
    file->place = end;
    return size;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int origin)
{
    struct tiff_file *file = handle;
    file->place = offset + (origin == SEEK_CUR ? file->place : origin == SEEK_END ? file->bytes.count : 0);
    return file->place;
}

static toff_t on_size(thandle_t handle)
{
    return ((struct tiff_file *)handle)->bytes.count;
}

static int on_close(thandle_t handle)
{
    (void)handle;
    return 0;
}

__attribute__((format(printf, 4, 0))) static int on_error(TIFF *tiff, void *user, const char *module,
                                                          const char *format, va_list arguments)
{
    (void)tiff, (void)module;
    struct tiff_file *file = user;
    if (!*file->complaint)
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    return 1;
}

/* These decoders only warn where they make pixels up. */
__attribute__((format(printf, 4, 0))) static int on_warning(TIFF *tiff, void *user, const char *module,
                                                            const char *format, va_list arguments)
{
    bool damages = module && (strcmp(module, "JPEGLib") == 0 || strncmp(module, "Fax", 3) == 0);
    return damages ? on_error(tiff, user, module, format, arguments) : 1;
}

ths_status tiff_open(struct tiff_file *file, const char *mode, size_t max_memory, ths_error *error)
{
    TRY(dynlib_load(&library, error));
    TIFFOpenOptions *options = libtiff.TIFFOpenOptionsAlloc();
    if (!options)
        return FAIL_MEMORY(error);
    libtiff.TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, file);
    libtiff.TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, file);
    libtiff.TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)MIN(max_memory, PTRDIFF_MAX));
    file->tiff = libtiff.TIFFClientOpenExt("TIFF", mode, file, on_read, on_write, on_seek, on_close, on_size,
                                           NULL, NULL, options);
    libtiff.TIFFOpenOptionsFree(options);
    return file->tiff ? THS_OK : *mode == 'w' ? FAIL_MEMORY(error) : FAIL_TIFF(file, error);
}

void tiff_close(struct tiff_file *file)
{
    if (file->tiff)
        libtiff.TIFFClose(file->tiff);
    list_free(&file->bytes);
}

static bool is_tiff(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "II*", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 || memcmp(head, "II+", 4) == 0 ||
           memcmp(head, "MM\0+", 4) == 0;
}

const struct codec tiff_codec = {.name = "TIFF",
                                 .extensions = {"tif", "tiff"},
                                 .holds = HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA | HOLDS_ANY_CHANNELS |
                                          HOLDS_METADATA | HOLDS_RESOLUTION,
                                 .max_side = INT32_MAX,
                                 .recognises = is_tiff,
                                 .read = tiff_read,
                                 .write = tiff_write};
