/* The shortcuts through the insides of regions, against a look at each pixel. */
#include "regions/partition.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

enum { HEIGHT = 12, PLANE_HEIGHT = 4 };

/* Mostly one region, with a few specks. */
static struct partition speckled(size_t width, size_t plane_height)
{
    uint32_t *labels = scratch(width * HEIGHT, sizeof *labels);
    uint64_t seed = width;
    for (size_t pixel = 0; pixel < width * HEIGHT; pixel++)
        labels[pixel] = random_uniform(&seed) < 0.02 ? 2 : 1;
    return (struct partition){width, HEIGHT, .labels = labels, .plane_height = plane_height};
}

static bool is_on_a_rim(const struct partition *partition, size_t x, size_t y)
{
    size_t width = partition->width, height = partition->plane_height ? partition->plane_height : HEIGHT;
    if (x == 0 || x + 1 == width || y % height == 0 || y % height + 1 == height)
        return true;
    const uint32_t *pixel = partition->labels + y * width + x;
    return *(pixel - 1) != *pixel || pixel[1] != *pixel || *(pixel - width) != *pixel ||
           pixel[width] != *pixel;
}

static void check_pixel(const struct partition *partition, size_t x, size_t y)
{
    const uint32_t *row = partition->labels + y * partition->width;
    size_t rim = x, end = x;
    while (!is_on_a_rim(partition, rim, y))
        rim++;
    while (end < partition->width && row[end] == row[x])
        end++;
    cr_assert(partition_next_rim(partition, x, y) == rim && labels_run_end(row, x, partition->width) == end);
}

Test(rims, the_next_rim_and_the_end_of_a_run)
{
    static const size_t widths[] = {1, 2, 3, 16, 17, 18, 19, 34, 150};
    for (size_t i = 0; i < 2 * COUNT(widths); i++) {
        struct partition partition = speckled(widths[i / 2], i % 2 ? PLANE_HEIGHT : 0);
        for (size_t y = 0; y < HEIGHT; y++)
            for (size_t x = 0; x < partition.width; x++)
                check_pixel(&partition, x, y);
    }
}
