/* Reading and writing the caller's strided images and matrices. */
#pragma once

#include "base/error.h"
#include "base/util.h"

/* At most MAX_CHANNELS channels share their edges. A picture has at most MAX_BANDS channels. */
enum { MAX_CHANNELS = 4, MAX_BANDS = 65535 };

/* Larger samples, such as the no-data value 3.4e38, count as missing. This leaves floats room for sums. */
#define LARGEST_SAMPLE 1e30

size_t type_size(ths_type type);

/* Returns the sample that stands for 1 by default: 255, 65535 or 1. */
double type_full_scale(ths_type type);

static inline bool type_is_float(ths_type type)
{
    return type == THS_TYPE_F32 || type == THS_TYPE_F64;
}

/* Counts the samples in a pixel, alpha included. */
static inline size_t view_samples(const ths_image *image)
{
    return (size_t)image->channels + image->has_alpha;
}

/* Returns the view with its defaults filled in. */
ths_image view_resolved(const ths_image *image);

/* Views a volume as a picture, with its planes one below the other. A picture is unchanged. */
static inline ths_image view_tall(const ths_image *image)
{
    ths_image tall = *image;
    tall.height = image->depth ? size_product(image->height, image->depth) : image->height;
    tall.depth = 0;
    return tall;
}

/* A pixel has a link to the right and one downwards, and a voxel one to the next plane too. */
static inline size_t link_directions(const ths_image *image)
{
    return image->depth ? 3 : 2;
}

/* Returns a packed copy, whose data the caller frees. The data is null if memory runs out. */
ths_image view_copy(const ths_image *image);

/* These view a part of the image, on the same memory. */
ths_image view_channels(const ths_image *image, int first, int count);
ths_image view_columns(const ths_image *image, size_t first, size_t count);
ths_image view_alpha(const ths_image *image);

/* These move row y's interleaved colours, scaled so that `low` is 0 and `high` is 1. Writing rounds and
 * clamps integers. */
void view_read_row(const ths_image *image, size_t y, double *row);
void view_write_row(const ths_image *image, size_t y, const double *row);

/* Returns row y if its colours are packed bytes in which 255 stands for 1, and otherwise null. */
uint8_t *view_plain_bytes(const ths_image *image, size_t y);

/* Returns the nearest integer from 0 to `top`. NaN gives 0. */
static inline int32_t round_within(double value, float top)
{
    float above = (float)(value + 0.5);
    above = above > 0 ? above : 0;
    return (int32_t)(above < top ? above : top);
}

static inline ptrdiff_t matrix_column_stride(const ths_matrix *matrix)
{
    return matrix->column_stride ? matrix->column_stride : (ptrdiff_t)sizeof(double);
}

static inline ptrdiff_t matrix_row_stride(const ths_matrix *matrix)
{
    return matrix->row_stride ? matrix->row_stride
                              : (ptrdiff_t)matrix->columns * matrix_column_stride(matrix);
}

static inline double *matrix_at(const ths_matrix *matrix, size_t row, size_t column)
{
    ptrdiff_t offset =
        (ptrdiff_t)row * matrix_row_stride(matrix) + (ptrdiff_t)column * matrix_column_stride(matrix);
    return (double *)((char *)matrix->data + offset);
}
