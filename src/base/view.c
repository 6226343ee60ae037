#include "base/view.h"

#include "base/util.h"

#include <math.h>

enum { MAX_SIDE = 1 << 30 };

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

ths_status view_check(const ths_image *image, const char *name, ths_error *error)
{
    if (!image || !image->data)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s has no data", name);
    if ((unsigned)image->type > THS_TYPE_F64)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s has an unknown sample type", name);
    if (!image->width || !image->height || image->width > MAX_SIDE || image->height > MAX_SIDE)
        return FAIL(error, THS_ERROR_ARGUMENT, "each side of the %s must be from 1 to 2^30 pixels", name);
    if (image->channels < 1 || image->channels > MAX_CHANNELS)
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s must have 1 to 4 colour channels", name);
    if ((image->low != 0 || image->high != 0) &&
        !(isfinite(image->high - image->low) && image->low < image->high))
        return FAIL(error, THS_ERROR_ARGUMENT, "the %s's low must be under its high", name);
    return THS_OK;
}

ths_status view_check_companion(const ths_image *image, const char *name, const ths_image *in,
                                ths_error *error)
{
    TRY(view_check(image, name, error));
    if (image->width == in->width && image->height == in->height)
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "the %s is %zu x %zu pixels and the input %zu x %zu; give them one size", name, image->width,
                image->height, in->width, in->height);
}

/* The same view with its defaults spelled out. */
static ths_image resolved(const ths_image *image)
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

ths_image view_channel(const ths_image *image, int channel)
{
    ths_image view = resolved(image);
    view.data = (char *)view.data + (size_t)channel * type_size(view.type);
    view.channels = 1;
    view.has_alpha = false;
    return view;
}

ths_image view_alpha(const ths_image *image)
{
    ths_image view = view_channel(image, image->channels);
    view.low = view.high = 0;
    return view;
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
    ths_image view = resolved(image);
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

/* NaN gives 0. */
static inline int32_t round_within(double value, float top)
{
    float above = (float)(value + 0.5);
    above = above > 0 ? above : 0;
    return (int32_t)(above < top ? above : top);
}

void view_write_row(const ths_image *image, size_t y, const double *restrict row)
{
    ths_image view = resolved(image);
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
