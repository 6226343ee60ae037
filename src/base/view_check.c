#include "base/view_check.h"

#include "base/util.h"
#include "base/view.h"

#include <math.h>

enum { MAX_SIDE = 1 << 30 };

/* A lattice is a grid of items of `size` bytes. */
struct lattice {
    const void *start;
    size_t size, alignment;
    ptrdiff_t strides[2];
    size_t counts[2];
};

ths_status check_reserved(const void *words, size_t bytes, const char *name, ths_error *error)
{
    for (size_t i = 0; i < bytes; i++)
        if (((const uint8_t *)words)[i])
            return FAIL(error, THS_ERROR_ARGUMENT,
                        "a reserved word of the %s is not zero; zero the struct first, or use a later "
                        "library than " THSMOOTH_VERSION,
                        name);
    return THS_OK;
}

static size_t magnitude(ptrdiff_t stride)
{
    return stride < 0 ? 0 - (size_t)stride : (size_t)stride;
}

/* Returns the bytes from the first item to the last along one axis, or SIZE_MAX on overflow. */
static size_t span_of(struct lattice lattice, int axis)
{
    return size_product(magnitude(lattice.strides[axis]), lattice.counts[axis] - 1);
}

static ths_status check_lattice(struct lattice lattice, const char *name, ths_error *error)
{
    bool aligned = (uintptr_t)lattice.start % lattice.alignment == 0;
    for (int axis = 0; axis < 2; axis++) {
        aligned &= lattice.counts[axis] == 1 || magnitude(lattice.strides[axis]) % lattice.alignment == 0;
        if (span_of(lattice, axis) > PTRDIFF_MAX / 4)
            return FAIL(error, THS_ERROR_ARGUMENT, "the strides of the %s reach beyond any memory", name);
    }
    return aligned ? THS_OK
                   : FAIL(error, THS_ERROR_ARGUMENT, "the %s is not aligned for its type; pass a copy", name);
}

/* Looks at each distance between rows that is short enough to meet an item of the first row. */
static bool overlaps_itself(struct lattice lattice)
{
    int inner = lattice.counts[1] == 1 || (lattice.counts[0] > 1 &&
                                           magnitude(lattice.strides[0]) < magnitude(lattice.strides[1]))
                    ? 0
                    : 1;
    size_t step = lattice.counts[inner] > 1 ? magnitude(lattice.strides[inner]) : lattice.size;
    size_t row_step = magnitude(lattice.strides[!inner]), reach = span_of(lattice, inner) + lattice.size;
    if (step < lattice.size)
        return true;
    for (size_t rows = 1; rows < lattice.counts[!inner] && rows * row_step < reach; rows++) {
        size_t past_an_item = rows * row_step % step;
        if (past_an_item < lattice.size || step - past_an_item < lattice.size)
            return true;
    }
    return false;
}

static ths_status check_writable(struct lattice lattice, ths_error *error)
{
    return overlaps_itself(lattice)
               ? FAIL(error, THS_ERROR_ARGUMENT, "the output's strides put two samples in one place")
               : THS_OK;
}

static struct lattice lattice_of_image(const ths_image *image)
{
    ths_image view = view_resolved(image);
    size_t sample = type_size(view.type);
    return (struct lattice){view.data,
                            view_samples(&view) * sample,
                            sample,
                            {view.pixel_stride, view.row_stride},
                            {view.width, view.height}};
}

static struct lattice lattice_of_matrix(const ths_matrix *matrix)
{
    return (struct lattice){matrix->data,
                            sizeof(double),
                            _Alignof(double),
                            {matrix_column_stride(matrix), matrix_row_stride(matrix)},
                            {matrix->columns, matrix->rows}};
}

ths_status view_check(const ths_image *image, const char *name, ths_error *error)
{
    if (!image || !image->data)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s has no data", name);
    TRY(CHECK_RESERVED(image->reserved_half, name, error));
    TRY(CHECK_RESERVED(image->reserved, name, error));
    if ((unsigned)image->type > THS_TYPE_F64)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s has an unknown sample type", name);
    if (!image->width || !image->height || image->width > MAX_SIDE || image->height > MAX_SIDE)
        return FAIL(error, THS_ERROR_ARGUMENT, "each side of the %s must be from 1 to 2^30 pixels", name);
    if (image->depth)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s is a volume, where a picture is needed", name);
    if (image->channels < 1 || image->channels > MAX_BANDS)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s must have 1 to %d colour channels", name, MAX_BANDS);
    if ((image->low != 0 || image->high != 0) &&
        !(isfinite(image->high - image->low) && image->low < image->high))
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s's low must be under its high", name);
    if (magnitude(image->pixel_stride) > PTRDIFF_MAX / 4 / image->width)
        return FAIL(error, THS_ERROR_ARGUMENT, "the strides of the %s reach beyond any memory", name);
    struct lattice lattice = lattice_of_image(image);
    if (image->width > 1 && magnitude(lattice.strides[0]) < lattice.size)
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "the pixels of the %s run into each other; its channels must be interleaved", name);
    return check_lattice(lattice, name, error);
}

static ths_status check_same_size(const ths_image *image, const char *name, const ths_image *in,
                                  ths_error *error)
{
    TRY(view_check(image, name, error));
    if (image->width == in->width && image->height == in->height)
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "the %s is %zu x %zu pixels and the input %zu x %zu; give them one size", name, image->width,
                image->height, in->width, in->height);
}

ths_status view_check_companion(const ths_image *image, const char *name, const ths_image *in,
                                ths_error *error)
{
    TRY(check_same_size(image, name, in, error));
    if (image->channels > MAX_CHANNELS)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s must have 1 to 4 colour channels", name);
    return THS_OK;
}

ths_status view_check_output(const ths_image *out, const ths_image *in, ths_error *error)
{
    TRY(check_same_size(out, "output", in, error));
    return check_writable(lattice_of_image(out), error);
}

ths_status matrix_check(const ths_matrix *matrix, const char *name, ths_error *error)
{
    TRY(CHECK_RESERVED(matrix->reserved, name, error));
    if (magnitude(matrix_column_stride(matrix)) > PTRDIFF_MAX / 4 / matrix->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "the strides of the %s reach beyond any memory", name);
    return check_lattice(lattice_of_matrix(matrix), name, error);
}

ths_status matrix_check_output(const ths_matrix *out, ths_error *error)
{
    TRY(matrix_check(out, "output", error));
    return check_writable(lattice_of_matrix(out), error);
}

/* A view's samples lie between these addresses. */
struct address_range {
    uintptr_t first, end;
};

static struct address_range extent_of(struct lattice lattice)
{
    struct address_range extent = {(uintptr_t)lattice.start, (uintptr_t)lattice.start + lattice.size};
    for (int axis = 0; axis < 2; axis++)
        if (lattice.strides[axis] < 0)
            extent.first -= span_of(lattice, axis);
        else
            extent.end += span_of(lattice, axis);
    return extent;
}

bool views_may_overlap(const ths_image *first, const ths_image *second)
{
    struct address_range a = extent_of(lattice_of_image(first)), b = extent_of(lattice_of_image(second));
    return a.first < b.end && b.first < a.end;
}

bool views_coincide(const ths_image *first, const ths_image *second)
{
    ths_image a = view_resolved(first), b = view_resolved(second);
    return a.data == b.data && a.type == b.type && a.pixel_stride == b.pixel_stride &&
           a.row_stride == b.row_stride;
}
