#include "io/image/excerpt.h"

#include "base/util.h"

/* Returns the square of the picture that the excerpt's pixel (x, y) stands for. */
static struct pixel_area square_at(struct picture_excerpt excerpt, size_t x, size_t y)
{
    size_t left = x * excerpt.factor, top = y * excerpt.factor;
    return (struct pixel_area){excerpt.area.x + left, excerpt.area.y + top,
                               MIN(excerpt.factor, excerpt.area.width - left),
                               MIN(excerpt.factor, excerpt.area.height - top)};
}

/* Colours are weighted by their alpha plus a little, so that a lone transparent pixel keeps its colour. */
static void average_square(const ths_image *image, struct pixel_area square, uint8_t *mean)
{
    size_t samples = view_samples(image), channels = (size_t)image->channels;
    double sums[MAX_CHANNELS + 1] = {0}, weights = 0;
    for (size_t y = square.y; y < square.y + square.height; y++) {
        const uint8_t *pixel = image_row(image, y) + square.x * samples;
        for (size_t x = 0; x < square.width; x++, pixel += samples) {
            double weight = image->has_alpha ? pixel[channels] + 1e-3 : 1;
            for (size_t c = 0; c < channels; c++)
                sums[c] += weight * pixel[c];
            weights += weight;
        }
    }
    for (size_t c = 0; c < channels; c++)
        mean[c] = (uint8_t)(sums[c] / weights + 0.5);
    if (image->has_alpha)
        mean[channels] = (uint8_t)(weights / (double)(square.width * square.height) + 0.5);
}

ths_image excerpt_of_image(const ths_image *image, struct picture_excerpt excerpt)
{
    ths_image small = {.width = divide_up(excerpt.area.width, excerpt.factor),
                       .height = divide_up(excerpt.area.height, excerpt.factor),
                       .channels = image->channels,
                       .has_alpha = image->has_alpha};
    small.data = alloc_bulk(image_bytes(&small), 1);
    for (size_t y = 0; small.data && y < small.height; y++)
        for (size_t x = 0; x < small.width; x++)
            average_square(image, square_at(excerpt, x, y), image_row(&small, y) + x * view_samples(&small));
    return small;
}

static uint8_t any_in_square(const uint8_t *flags, size_t width, struct pixel_area square)
{
    uint8_t any = 0;
    for (size_t y = square.y; y < square.y + square.height; y++)
        for (size_t x = square.x; x < square.x + square.width; x++)
            any |= flags[y * width + x];
    return any;
}

ths_image excerpt_of_edges(const struct edge_map *map, struct picture_excerpt excerpt)
{
    ths_image small = {.width = divide_up(excerpt.area.width, excerpt.factor),
                       .height = divide_up(excerpt.area.height, excerpt.factor),
                       .channels = 1};
    uint8_t *shade = small.data = alloc_bulk(small.width, small.height);
    const uint8_t *lower = map->flags + map->width * map->height;
    for (size_t y = 0; shade && y < small.height; y++)
        for (size_t x = 0; x < small.width; x++) {
            struct pixel_area square = square_at(excerpt, x, y);
            *shade++ =
                any_in_square(map->flags, map->width, square) || any_in_square(lower, map->width, square)
                    ? UINT8_MAX
                    : 0;
        }
    return small;
}
