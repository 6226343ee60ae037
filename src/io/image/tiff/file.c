#include "io/image/tiff/file.h"

#include "base/util.h"
#include "io/output.h"

#include <errno.h>
#include <string.h>

enum { PIECE = 1 << 16 };

struct tiff_functions libtiff;
static struct dynlib library = {TIFF_LIBRARY, (const char *const[]){TIFF_FUNCTIONS(DYNLIB_NAME) NULL},
                                &libtiff, false};

static tmsize_t on_read(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    tmsize_t done = 0;
    for (int64_t got = 1; got > 0 && done < size; done += MAX(got, 0))
        got = system_read_at(file->stream, (char *)data + done, (size_t)(size - done),
                             file->place + file->shift + (uint64_t)done);
    file->place += (uint64_t)done;
    return done;
}

static tmsize_t on_write(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    for (int64_t done = 0, put; done < size; done += put) {
        put = system_write_at(file->stream, (char *)data + done, (size_t)(size - done), file->place);
        if (put <= 0) {
            file->write_error = file->write_error ? file->write_error : errno;
            return -1;
        }
        file->place += (uint64_t)put;
    }
    return size;
}

uint64_t tiff_size(const struct tiff_file *file)
{
    struct file_facts facts;
    return system_facts_of(file->stream, &facts) ? facts.size : 0;
}

static toff_t on_seek(thandle_t handle, toff_t offset, int origin)
{
    struct tiff_file *file = handle;
    file->place = offset + (origin == SEEK_CUR ? file->place : origin == SEEK_END ? tiff_size(file) : 0);
    return file->place;
}

static toff_t on_size(thandle_t handle)
{
    return tiff_size(handle);
}

bool tiff_append(struct tiff_file *file, const void *data, size_t size)
{
    file->place = tiff_size(file);
    return on_write(file, (void *)data, (tmsize_t)size) >= 0;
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

/* The JPEG and fax decoders only warn where they make pixels up, so their warnings count as errors. */
__attribute__((format(printf, 4, 0))) static int on_warning(TIFF *tiff, void *user, const char *module,
                                                            const char *format, va_list arguments)
{
    ((struct tiff_file *)user)->ignored_a_tag |= strstr(format, "tag ignored") != NULL;
    bool damages = module && (strcmp(module, "JPEGLib") == 0 || strncmp(module, "Fax", 3) == 0);
    return damages ? on_error(tiff, user, module, format, arguments) : 1;
}

ths_status tiff_fail_to_write(const struct tiff_file *file, ths_error *error)
{
    if (file->write_error)
        return FAIL(error, THS_ERROR_SYSTEM, "cannot be written: %s", strerror(file->write_error));
    return *file->complaint ? FAIL(error, THS_ERROR_DATA, "cannot be written as TIFF: %s", file->complaint)
                            : FAIL_MEMORY(error);
}

static ths_status open_tiff(struct tiff_file *file, const char *mode, size_t max_memory, ths_error *error)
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
    return file->tiff ? THS_OK : *mode == 'w' ? tiff_fail_to_write(file, error) : FAIL_TIFF(file, error);
}

/* Tells whether the stream is a regular file that stands at `place`, counted from the file's start. */
static bool is_file_at(FILE *stream, size_t place)
{
    struct file_facts facts;
    return system_facts_of(stream, &facts) && facts.kind == FILE_PLAIN && ftello(stream) == (off_t)place;
}

static ths_status choose_file(struct tiff_file *file, FILE *stream, bool is_usable, ths_error *error)
{
    file->stream = is_usable ? stream : system_open_spool();
    file->is_spooled = !is_usable && file->stream;
    return file->stream ? THS_OK : FAIL_SPOOL(error);
}

static ths_status take_in_pipe(struct tiff_file *file, const struct reading *reading)
{
    struct list bytes = {0};
    ths_status status;
    do {
        bytes.count = 0;
        status = input_append(reading->input, &bytes, PIECE, SIZE_MAX, reading->error);
        if (status == THS_OK && !tiff_append(file, bytes.items, bytes.count))
            status =
                FAIL(reading->error, THS_ERROR_SYSTEM, "there is no room for a copy of the pipe; set TMPDIR");
    } while (status == THS_OK && bytes.count == PIECE);
    list_free(&bytes);
    file->place = 0;
    return status;
}

ths_status tiff_open_input(struct tiff_file *file, const struct reading *reading)
{
    const struct input *input = reading->input;
    TRY(choose_file(file, input->file, is_file_at(input->file, input->head_size), reading->error));
    if (file->is_spooled)
        TRY(take_in_pipe(file, reading));
    return open_tiff(file, "r", reading->limits.memory, reading->error);
}

/* libtiff reads a directory back to link the next one to it. */
ths_status tiff_open_output(struct tiff_file *file, FILE *output, const char *mode, ths_error *error)
{
    bool is_usable =
        output != stdout && is_file_at(output, 0) && system_read_at(output, &(char){0}, 1, 0) == 0;
    TRY(choose_file(file, output, is_usable, error));
    return open_tiff(file, mode, SIZE_MAX, error);
}

ths_status tiff_deliver(const struct tiff_file *file, FILE *output, ths_error *error)
{
    return file->is_spooled ? spool_deliver(file->stream, output, error) : output_check(output, error);
}

void tiff_close(struct tiff_file *file)
{
    if (file->tiff)
        libtiff.TIFFClose(file->tiff);
    if (file->is_spooled)
        fclose(file->stream);
}

uint16_t tiff_short(TIFF *tiff, uint32_t tag, uint16_t otherwise)
{
    uint16_t value;
    return libtiff.TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

uint32_t tiff_long(TIFF *tiff, uint32_t tag, uint32_t otherwise)
{
    uint32_t value;
    return libtiff.TIFFGetField(tiff, tag, &value) ? value : otherwise;
}

const char *tiff_description(TIFF *tiff)
{
    const char *text = NULL;
    return libtiff.TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text) && text ? text : "";
}
