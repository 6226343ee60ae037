/* ths_image_labels: union-find in the labels themselves. A pixel points at an earlier one of its region, or
 * at itself if it is the first. */
#include "base/error.h"
#include "base/util.h"
#include "model/model.h"

static uint32_t first_of_region(uint32_t *earlier, uint32_t pixel)
{
    while (earlier[pixel] != pixel)
        pixel = earlier[pixel] = earlier[earlier[pixel]];
    return pixel;
}

static void join(uint32_t *earlier, size_t one, size_t other)
{
    uint32_t a = first_of_region(earlier, (uint32_t)one), b = first_of_region(earlier, (uint32_t)other);
    earlier[MAX(a, b)] = MIN(a, b);
}

static void join_open_links(const uint8_t *edges, size_t width, size_t height, ths_wrap wrap,
                            uint32_t *earlier)
{
    const uint8_t *right_cuts = edges, *lower_cuts = edges + width * height;
    for (size_t y = 0, pixel = 0; y < height; y++)
        for (size_t x = 0; x < width; x++, pixel++) {
            bool last_column = x + 1 == width, last_row = y + 1 == height;
            if (!right_cuts[pixel] && (!last_column || wrap & THS_WRAP_X))
                join(earlier, pixel, last_column ? pixel - x : pixel + 1);
            if (!lower_cuts[pixel] && (!last_row || wrap & THS_WRAP_Y))
                join(earlier, pixel, last_row ? x : pixel + width);
        }
}

ths_status ths_image_labels(const uint8_t *edges, size_t width, size_t height, ths_wrap wrap,
                            uint32_t *labels, size_t *count, ths_error *error)
{
    size_t pixels = size_product(width, height);
    if (!edges || !labels)
        return FAIL(error, THS_ERROR_ARGUMENT, "the edges and the labels must not be null");
    TRY(check_between("the number of pixels", (double)pixels, 1, UINT32_MAX, error));
    TRY(check_between("wrap", wrap, THS_WRAP_NONE, THS_WRAP_XY, error));
    for (size_t pixel = 0; pixel < pixels; pixel++)
        labels[pixel] = (uint32_t)pixel;
    join_open_links(edges, width, height, wrap, labels);

    /* An earlier pixel has its number already. */
    uint32_t regions = 0;
    for (size_t pixel = 0; pixel < pixels; pixel++)
        labels[pixel] = labels[pixel] == pixel ? ++regions : labels[labels[pixel]];
    if (count)
        *count = regions;
    return THS_OK;
}
