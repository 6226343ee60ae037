/* A grid of the thumbnail's pixels is compared with the blocks of the picture that they stand for. A program
 * either averages a block, or picks its first or middle pixel. */
#include "io/image/thumbnail.h"

#include "base/util.h"

#include <math.h>

/* At most GRID x GRID pixels are compared. In a pyramid, a level of under FEWEST_COMPARED pixels is taken on
 * trust. */
enum { GRID = 32, FEWEST_COMPARED = 200 };

/* A thumbnail must correlate with the picture by LEAST_CORRELATION, or in a pyramid by LEAST_IN_PYRAMID. It
 * also passes if LEAST_PICKED of its pixels are the picture's own, or if its RMS error is under NEAR. These
 * were set by judgement: looser bounds drop another picture in silence, and tighter ones warn of a false
 * loss. */
#define LEAST_CORRELATION 0.85
#define LEAST_IN_PYRAMID 0.3
#define LEAST_PICKED 0.95
#define NEAR 0.02 /* This is a share of the full scale. */

struct comparison {
    double count, picked;
    double small, whole, small_squares, whole_squares, products; /* These are sums over the grid. */
};

static double brightness_at(const struct picture *picture, size_t x, size_t y)
{
    const ths_image *image = &picture->image;
    size_t first = (y * image->width + x) * view_samples(image), colours = (size_t)picture_colours(picture);
    double sum = 0;
    for (size_t c = 0; c < colours; c++)
        sum += image_get(image, first + c);
    return sum / (double)colours / type_full_scale(image->type);
}

/* Tells whether pixel (x, y) or a neighbour has the value. */
static bool is_near(const struct picture *picture, double value, size_t x, size_t y)
{
    for (size_t i = 0; i < 9; i++) {
        size_t column = x + i % 3 - 1, row = y + i / 3 - 1;
        if (column < picture->image.width && row < picture->image.height &&
            brightness_at(picture, column, row) == value)
            return true;
    }
    return false;
}

static void compare_pixel(struct comparison *sums, const struct picture *small, const struct picture *whole,
                          size_t x, size_t y)
{
    const ths_image *from = &small->image, *to = &whole->image;
    double own = brightness_at(small, x, y), sum = 0, count = 0;
    size_t left = x * to->width / from->width, top = y * to->height / from->height;
    bool is_picked = is_near(whole, own, left, top) || is_near(whole, own, left + to->width / from->width / 2,
                                                               top + to->height / from->height / 2);
    for (size_t row = top; row < divide_up((y + 1) * to->height, from->height); row++)
        for (size_t column = left; column < divide_up((x + 1) * to->width, from->width); column++) {
            sum += brightness_at(whole, column, row);
            count++;
        }
    double mean = sum / count;
    if (!(fabs(own) + fabs(mean) <= LARGEST_SAMPLE))
        return;
    sums->count++;
    sums->picked += is_picked;
    sums->small += own;
    sums->whole += mean;
    sums->small_squares += own * own;
    sums->whole_squares += mean * mean;
    sums->products += own * mean;
}

static bool has_shape_of(const ths_image *small, const ths_image *whole)
{
    double scale = (double)MAX(small->width, small->height) / (double)MAX(whole->width, whole->height);
    return scale <= 1 && fabs(scale * (double)whole->width - (double)small->width) < 2 &&
           fabs(scale * (double)whole->height - (double)small->height) < 2;
}

bool is_thumbnail_of(const struct picture *small, const struct picture *whole, bool is_in_pyramid)
{
    if (!has_shape_of(&small->image, &whole->image))
        return false;
    if (is_in_pyramid && small->image.width * small->image.height < FEWEST_COMPARED)
        return true;
    struct comparison sums = {0};
    for (size_t y = 0; y < small->image.height; y += divide_up(small->image.height, GRID))
        for (size_t x = 0; x < small->image.width; x += divide_up(small->image.width, GRID))
            compare_pixel(&sums, small, whole, x, y);
    double n = fmax(sums.count, 1), gap = fabs(sums.small - sums.whole) / n;
    double small_variance = sums.small_squares / n - square(sums.small / n);
    double whole_variance = sums.whole_squares / n - square(sums.whole / n);
    double covariance = sums.products / n - sums.small * sums.whole / square(n);
    double mean_square_error = small_variance + whole_variance - 2 * covariance + square(gap);

    /* A thumbnail of another type may have been stretched for the screen. */
    bool has_its_level = small->image.type != whole->image.type || gap <= sqrt(whole_variance) / 4;
    bool follows = covariance > (is_in_pyramid ? LEAST_IN_PYRAMID : LEAST_CORRELATION) *
                                    sqrt(small_variance * whole_variance);
    return sums.picked >= LEAST_PICKED * sums.count || mean_square_error <= square(NEAR) ||
           (follows && has_its_level);
}
