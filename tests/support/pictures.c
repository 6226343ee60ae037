#include "support/pictures.h"

#include <stdatomic.h>

enum { MAX_BLOCKS = 1 << 18 };

void *scratch(size_t count, size_t size)
{
    static void *volatile blocks[MAX_BLOCKS];
    static atomic_size_t used;
    size_t slot = used++;
    void *block = slot < MAX_BLOCKS ? malloc(count * size + 1) : NULL;
    if (!block)
        abort();
    blocks[slot] = block;
    return memset(blocks[slot], 0, count * size + 1);
}

ths_image blank_image(size_t width, size_t height, int channels, ths_type type)
{
    return blank_like(&(ths_image){.type = type, .width = width, .height = height, .channels = channels});
}

ths_image blank_like(const ths_image *image)
{
    ths_image blank = *image;
    blank.data = scratch(image_bytes(image), 1);
    return blank;
}

ths_image drawing(size_t width, size_t height, int channels, double noise, uint64_t seed)
{
    ths_image image = blank_image(width, height, channels, THS_TYPE_F64);
    double colours[4][MAX_CHANNELS], *sample = image.data;
    for (int shape = 0; shape < 4; shape++)
        for (int c = 0; c < MAX_CHANNELS; c++)
            colours[shape][c] = 0.1 + 0.2 * ((shape + c * (shape > 1)) % 4) + 0.08 * random_uniform(&seed);
    for (size_t y = 0; y < height; y++)
        for (size_t x = 0; x < width; x++) {
            double u = ((double)x + 0.5) / (double)width, v = ((double)y + 0.5) / (double)height;
            int shape = hypot(u - 0.4, v - 0.45) < 0.25 ? 3 : u + 0.3 * v > 0.9 ? 2 : v > 0.8;
            for (int c = 0; c < channels; c++)
                *sample++ = colours[shape][c] + 0.1 * u + noise * random_normal(&seed);
        }
    return image;
}

size_t sample_count(const ths_image *image)
{
    return image->width * image->height * view_samples(image);
}

static double unit_sample(const ths_image *image, size_t i)
{
    return image_get(image, i) / type_full_scale(image->type);
}

ths_image converted(const ths_image *image, ths_type type)
{
    ths_image copy = *image;
    copy.type = type;
    copy = blank_like(&copy);
    for (size_t i = 0; i < sample_count(image); i++)
        image_put(&copy, i,
                  type_is_float(type) ? unit_sample(image, i)
                                      : fmax(0, unit_sample(image, i)) * type_full_scale(type));
    return copy;
}

double largest_difference(const ths_image *a, const ths_image *b)
{
    double largest = a->width == b->width && sample_count(a) == sample_count(b) ? 0 : INFINITY;
    for (size_t i = 0; isfinite(largest) && i < sample_count(a); i++) {
        double difference = fabs(unit_sample(a, i) - unit_sample(b, i));
        largest = isnan(difference) ? INFINITY : fmax(largest, difference);
    }
    return largest;
}

double rms_difference(const ths_image *a, const ths_image *b)
{
    double sum = 0;
    for (size_t i = 0; i < sample_count(a); i++)
        sum += square(unit_sample(a, i) - unit_sample(b, i));
    return sqrt(sum / (double)sample_count(a));
}

ths_image_options options_with(double mu, double alpha)
{
    ths_image_options options;
    ths_image_options_init(&options);
    options.mu = mu;
    options.alpha = alpha;
    return options;
}
