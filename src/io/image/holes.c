#include "io/image/holes.h"

#include "base/alloc.h"

#include <math.h>

struct holes holes_of(const struct picture *picture)
{
    const ths_image *image = &picture->image;
    char *end;
    double value = strtod(picture->storage.no_data, &end);
    if (picture->stretch > 0)
        value *= picture->stretch;
    if (!type_is_float(image->type))
        value = picture->storage.zero_is_white ? type_full_scale(image->type) - round(value) : round(value);
    else if (image->type == THS_TYPE_F32 && fabs(value) <= LARGEST_SAMPLE)
        value = (float)value;
    bool has_value = end != picture->storage.no_data;
    return (struct holes){image, picture->mask.data, has_value || picture->mask.data, has_value, value};
}

/* NaN equals nothing, and files spell the largest float with few digits. So such a no-data value matches any
 * sample that is NaN or over LARGEST_SAMPLE. */
static bool has_no_data_value(const struct holes *holes, size_t i)
{
    double sample = image_get(holes->image, i);
    return holes->has_value && (fabs(holes->value) <= LARGEST_SAMPLE ? sample == holes->value
                                                                     : !(fabs(sample) <= LARGEST_SAMPLE));
}

static bool is_hole(const struct holes *holes, size_t pixel)
{
    for (size_t c = 0; c < (size_t)holes->image->channels; c++)
        if (has_no_data_value(holes, pixel * view_samples(holes->image) + c))
            return true;
    return holes->mask && !holes->mask[pixel];
}

static double weight_at(const ths_image *mask, size_t pixel)
{
    double sum = 0;
    for (size_t c = 0; c < (size_t)mask->channels; c++)
        sum += image_get(mask, pixel * view_samples(mask) + c);
    return sum / mask->channels / type_full_scale(mask->type);
}

ths_image weights_from(const ths_image *shape, const ths_image *mask)
{
    ths_image weights = {.type = THS_TYPE_F32,
                         .width = shape->width,
                         .height = shape->height,
                         .channels = 1,
                         .depth = shape->depth};
    size_t pixels = weights.width * view_tall(&weights).height,
           of_mask = mask ? mask->width * view_tall(mask).height : 0;
    weights.data = paged_alloc(pixels, sizeof(float));
    for (size_t pixel = 0; weights.data && pixel < pixels; pixel++)
        image_put(&weights, pixel, of_mask ? weight_at(mask, pixel % of_mask) : 1);
    return weights;
}

void holes_clear(const struct holes *holes, float *weights)
{
    for (size_t pixel = 0; pixel < holes->image->width * holes->image->height; pixel++)
        weights[pixel] = is_hole(holes, pixel) ? 0 : weights[pixel];
}

bool holes_leave_nothing(const struct picture *picture)
{
    struct holes holes = holes_of(picture);
    const ths_image *image = &picture->image;
    for (size_t pixel = 0; pixel < image->width * image->height; pixel++) {
        bool is_known = !is_hole(&holes, pixel);
        for (size_t c = 0; c < (size_t)image->channels; c++)
            is_known &= fabs(image_get(image, pixel * view_samples(image) + c)) <= LARGEST_SAMPLE;
        if (is_known)
            return false;
    }
    return true;
}

ths_range holes_range(const struct picture *picture)
{
    struct holes holes = holes_of(picture);
    ths_image weights = holes.exist ? weights_from(&picture->image, NULL) : (ths_image){0};
    if (weights.data)
        holes_clear(&holes, weights.data);
    ths_range range = {INFINITY, .high = -INFINITY, .white = -INFINITY};
    ths_image_range(&picture->image, holes.exist ? &weights : NULL, &range, NULL);
    alloc_free(weights.data);
    return range;
}

static double rescaled(double value, const ths_image *from, const ths_image *to)
{
    return to->low + (value - from->low) * (to->high - to->low) / (from->high - from->low);
}

void holes_restore(const struct holes *holes, struct picture *out, bool keeps_value)
{
    ths_image from = view_resolved(holes->image), to = view_resolved(&out->image);
    bool is_rounded = out->storage.number.size && out->storage.number.kind != NUMBER_FLOAT;
    double blank = type_is_float(to.type) ? NAN : 0;
    size_t samples = view_samples(&from);
    for (size_t pixel = 0; pixel < from.width * from.height; pixel++) {
        bool in_hole = is_hole(holes, pixel);
        for (size_t i = pixel * samples; i < pixel * samples + (size_t)from.channels; i++) {
            double old = image_get(&from, i), smooth = image_get(&to, i);
            bool looks_like_hole = holes->has_value && (is_rounded ? round(smooth) : smooth) == holes->value;
            if (keeps_value && (in_hole || looks_like_hole))
                image_put(&to, i, old);
            else if (in_hole)
                image_put(&to, i, has_no_data_value(holes, i) ? blank : rescaled(old, &from, &to));
        }
    }
    char *text = out->storage.no_data;
    if (!holes->has_value)
        return;
    if (!keeps_value)
        snprintf(text, sizeof out->storage.no_data, "%s", isnan(blank) ? "nan" : "");
    else if (out->stretch > 1)
        snprintf(text, sizeof out->storage.no_data, "%.0f",
                 out->storage.zero_is_white ? type_full_scale(to.type) - holes->value : holes->value);
}
