#include "base/view.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

size_t type_size(ths_type type)
{
    static const size_t sizes[] = {1, 2, 4, 8};
    return sizes[type];
}

double type_full_scale(ths_type type)
{
    static const double scales[] = {255, 65535, 1, 1};
    return scales[type];
}

ths_image view_resolved(const ths_image *image)
{
    ths_image view = *image;
    if (!view.pixel_stride)
        view.pixel_stride = (ptrdiff_t)(view_samples(image) * type_size(view.type));
    if (!view.row_stride)
        view.row_stride = view.pixel_stride * (ptrdiff_t)view.width;
    if (view.low == view.high)
        view.high = type_full_scale(view.type);
    return view;
}

ths_image view_channels(const ths_image *image, int first, int count)
{
    ths_image view = view_resolved(image);
    view.data = (char *)view.data + (size_t)first * type_size(view.type);
    view.channels = count;
    view.has_alpha = false;
    return view;
}

ths_image view_columns(const ths_image *image, size_t first, size_t count)
{
    ths_image view = view_resolved(image);
    view.data = (char *)view.data + (ptrdiff_t)first * view.pixel_stride;
    view.width = count;
    return view;
}

ths_image view_alpha(const ths_image *image)
{
    ths_image view = view_channels(image, image->channels, 1);
    view.low = view.high = 0;
    return view;
}

ths_image view_copy(const ths_image *image)
{
    ths_image view = view_resolved(image), copy = *image;
    size_t size = view_samples(image) * type_size(image->type);
    char *to = copy.data = alloc_bulk(size_product(view.width, view.height), size);
    copy.pixel_stride = copy.row_stride = 0;
    for (ptrdiff_t y = 0; to && y < (ptrdiff_t)view.height; y++)
        for (ptrdiff_t x = 0; x < (ptrdiff_t)view.width; x++, to += size)
            memcpy(to, (char *)view.data + y * view.row_stride + x * view.pixel_stride, size);
    return copy;
}

uint8_t *view_plain_bytes(const ths_image *image, size_t y)
{
    ths_image view = view_resolved(image);
    bool is_plain = view.type == THS_TYPE_U8 && view.pixel_stride == view.channels && view.low == 0 &&
                    view.high == UINT8_MAX;
    return is_plain ? (uint8_t *)view.data + (ptrdiff_t)y * view.row_stride : NULL;
}

/* Runs STATEMENT on each `sample` of row y, with `i` its place in the interleaved row. A packed row takes one
 * flat loop, which the compiler vectorises. */
#define FOR_EACH_SAMPLE(type, STATEMENT)                                                           \
    do {                                                                                           \
        char *first = (char *)view.data + (ptrdiff_t)y * view.row_stride;                          \
        size_t width = view.width, channels = (size_t)view.channels;                               \
        if (view.pixel_stride == (ptrdiff_t)(channels * sizeof(type))) {                           \
            for (size_t i = 0; i < width * channels; i++) {                                        \
                __typeof__(type) *sample = (type *)first + i;                                      \
                STATEMENT;                                                                         \
            }                                                                                      \
            break;                                                                                 \
        }                                                                                          \
        for (size_t x = 0, i = 0; x < width; x++)                                                  \
            for (size_t c = 0; c < channels; c++, i++) {                                           \
                __typeof__(type) *sample = (type *)(first + (ptrdiff_t)x * view.pixel_stride) + c; \
                STATEMENT;                                                                         \
            }                                                                                      \
    } while (0)

void view_read_row(const ths_image *image, size_t y, double *restrict row)
{
    ths_image view = view_resolved(image);
    double low = view.low, scale = 1 / (view.high - view.low);
    if (view.type == THS_TYPE_U8)
        FOR_EACH_SAMPLE(uint8_t, row[i] = (*sample - low) * scale);
    else if (view.type == THS_TYPE_U16)
        FOR_EACH_SAMPLE(uint16_t, row[i] = (*sample - low) * scale);
    else if (view.type == THS_TYPE_F32)
        FOR_EACH_SAMPLE(float, row[i] = (*sample - low) * scale);
    else
        FOR_EACH_SAMPLE(double, row[i] = (*sample - low) * scale);
}

void view_write_row(const ths_image *image, size_t y, const double *restrict row)
{
    ths_image view = view_resolved(image);
    double low = view.low, scale = view.high - view.low;
    float top = (float)type_full_scale(view.type);
    if (view.type == THS_TYPE_U8)
        FOR_EACH_SAMPLE(uint8_t, *sample = (uint8_t)round_within(low + scale * row[i], top));
    else if (view.type == THS_TYPE_U16)
        FOR_EACH_SAMPLE(uint16_t, *sample = (uint16_t)round_within(low + scale * row[i], top));
    else if (view.type == THS_TYPE_F32)
        FOR_EACH_SAMPLE(float, *sample = (float)(low + scale * row[i]));
    else
        FOR_EACH_SAMPLE(double, *sample = low + scale * row[i]);
}
