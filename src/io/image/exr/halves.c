#include "base/alloc.h"
#include "base/dynlib.h"
#include "io/image/exr/library.h"
#include "io/output.h"

#include <ImfCRgbaFile.h>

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

/* The RGBA interface opens only files that have a name. */
static ths_status read_from(FILE *spool, const struct exr_canvas *canvas, ImfRgba *row, ths_error *error)
{
    char name[PATH_SIZE];
    ImfInputFile *input = system_spool_path(spool, name) ? openexr.ImfOpenInputFile(name) : NULL;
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
    FILE *spool = system_open_spool();
    ImfRgba *row = alloc_zeroed(canvas->data.width, sizeof *row);
    bool is_copied = spool && fwrite(file->items, 1, file->count, spool) == file->count && fflush(spool) == 0;
    ths_status status = !is_copied ? FAIL_SPOOL(error)
                        : row      ? read_from(spool, canvas, row, error)
                                   : FAIL_MEMORY(error);
    alloc_free(row);
    if (spool)
        fclose(spool);
    return status;
}
