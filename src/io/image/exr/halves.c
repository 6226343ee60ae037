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
static bool read_rows(ImfInputFile *input, struct exr_window window, ImfRgba *row, const ths_image *image)
{
    ImfRgba *origin =
        (ImfRgba *)((uintptr_t)row - (uintptr_t)window.left * sizeof *row); /* NOLINT: see above */
    if (!openexr.ImfInputSetFrameBuffer(input, origin, 1, 0))
        return false;
    float *sample = image->data;
    for (size_t y = 0; y < image->height; y++) {
        if (!openexr.ImfInputReadPixels(input, window.top + (int)y, window.top + (int)y))
            return false;
        for (const ImfRgba *pixel = row; pixel < row + image->width; pixel++) {
            const ImfHalf colours[] = {pixel->r, pixel->g, pixel->b};
            for (int c = 0; c < image->channels && c < 3; c++)
                *sample++ = openexr.ImfHalfToFloat(colours[c]);
            if (image->has_alpha)
                *sample++ = openexr.ImfHalfToFloat(pixel->a);
        }
    }
    return true;
}

/* It opens only files that have a name. */
static ths_status read_from(int fd, struct exr_window window, ImfRgba *row, const ths_image *image,
                            ths_error *error)
{
    char name[40];
    snprintf(name, sizeof name, "/proc/self/fd/%d", fd);
    ImfInputFile *input = openexr.ImfOpenInputFile(name);
    bool is_read = input && read_rows(input, window, row, image);
    if (input)
        openexr.ImfCloseInputFile(input);
    return is_read ? THS_OK
                   : FAIL(error, THS_ERROR_DATA, "damaged or truncated OpenEXR; copy or export it again");
}

ths_status exr_read_halves(const struct list *file, struct exr_window window, const ths_image *image,
                           ths_error *error)
{
    static const char *const names[] = {RGBA_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {EXR_RGBA_LIBRARY, names, &openexr, false};
    TRY(dynlib_load(&library, error));
    int fd = memfd_create("exr", MFD_CLOEXEC);
    ImfRgba *row = alloc_zeroed(image->width, sizeof *row);
    size_t written = 0;
    for (ssize_t size = 1; fd >= 0 && size > 0 && written < file->count; written += (size_t)MAX(size, 0))
        size = write(fd, (const char *)file->items + written, file->count - written);
    ths_status status =
        row && written == file->count ? read_from(fd, window, row, image, error) : FAIL_MEMORY(error);
    free(row);
    if (fd >= 0)
        close(fd);
    return status;
}
