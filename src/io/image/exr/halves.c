#include "base/dynlib.h"
#include "base/util.h"
#include "io/image/exr/library.h"

#include <ImfCRgbaFile.h>
#include <sys/mman.h>
#include <unistd.h>

#define RGBA_FUNCTIONS(X)     \
    X(ImfOpenInputFile)       \
    X(ImfCloseInputFile)      \
    X(ImfInputSetFrameBuffer) \
    X(ImfInputReadPixels)     \
    X(ImfHalfToFloat)

static struct {
    RGBA_FUNCTIONS(DYNLIB_FIELD)
} openexr;

/* The library counts from the pixel (0, 0), which need not be in the row. */
static bool read_rows(ImfInputFile *input, const struct exr_canvas *canvas, ImfRgba *row)
{
    struct exr_window data = canvas->data;
    int channels = canvas->image->channels;
    ImfRgba *origin =
        (ImfRgba *)((uintptr_t)row - (uintptr_t)data.left * sizeof *row); /* NOLINT: see above */
    if (!openexr.ImfInputSetFrameBuffer(input, origin, 1, 0))
        return false;
    for (size_t y = 0; y < data.height; y++) {
        if (!openexr.ImfInputReadPixels(input, data.top + (int)y, data.top + (int)y))
            return false;
        for (size_t x = 0; x < data.width; x++) {
            float pixel[] = {openexr.ImfHalfToFloat(row[x].r), openexr.ImfHalfToFloat(row[x].g),
                             openexr.ImfHalfToFloat(row[x].b), 0};
            pixel[channels] = openexr.ImfHalfToFloat(row[x].a);
            exr_paint(canvas, x, y, pixel, 1);
        }
    }
    return true;
}

/* It opens only files that have a name. */
static ths_status read_from(int fd, const struct exr_canvas *canvas, ImfRgba *row, ths_error *error)
{
    char name[40];
    snprintf(name, sizeof name, "/proc/self/fd/%d", fd);
    ImfInputFile *input = openexr.ImfOpenInputFile(name);
    bool is_read = input && read_rows(input, canvas, row);
    if (input)
        openexr.ImfCloseInputFile(input);
    return is_read ? THS_OK : FAIL_EXR(error);
}

ths_status exr_read_halves(const struct list *file, const struct exr_canvas *canvas, ths_error *error)
{
    static const char *const names[] = {RGBA_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {EXR_RGBA_LIBRARY, names, &openexr, false};
    TRY(dynlib_load(&library, error));
    int fd = memfd_create("exr", MFD_CLOEXEC);
    ImfRgba *row = alloc_zeroed(canvas->data.width, sizeof *row);
    size_t written = 0;
    for (ssize_t size = 1; fd >= 0 && size > 0 && written < file->count; written += (size_t)MAX(size, 0))
        size = write(fd, (const char *)file->items + written, file->count - written);
    ths_status status =
        row && written == file->count ? read_from(fd, canvas, row, error) : FAIL_MEMORY(error);
    free(row);
    if (fd >= 0)
        close(fd);
    return status;
}
