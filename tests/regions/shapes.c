/* Measuring regions, and their outlines. */
#include "drawing/stroke.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

Test(measure, a_disc)
{
    ths_image b = blank_image(101, 90, 1, THS_TYPE_U16);
    uint32_t *labels = scratch((size_t)101 * 90, sizeof *labels);
    for (size_t y = 0, pixel = 0; y < 90; y++)
        for (size_t x = 0; x < 101; x++, pixel++) {
            labels[pixel] = hypot((double)x - 55, (double)y - 40) < 30.5;
            image_put(&b, pixel, 1000 + (double)x);
        }
    ths_region *disc;
    cr_assert_eq(ths_image_measure(&b, labels, 0, &disc, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_image_measure(&b, labels, 1, &disc, NULL), THS_OK);
    cr_assert(disc->x == 55 && disc->y == 40 && disc->left == 25 && disc->top == 10 && disc->width == 61 &&
              disc->height == 61);
    cr_assert_float_eq((double)disc->pixels, PI * 30.5 * 30.5, 15);
    cr_assert_float_eq(disc->perimeter, 2 * PI * 30.5, 1.5);
    cr_assert_float_eq(disc->means[0], 1055, 1e-9);
    cr_assert_float_eq(disc->deviations[0], 30.5 / 2, 0.05);
    ths_free(disc);
}

static double area_of(const ths_ring *ring)
{
    double area = 0;
    for (size_t i = 0; i < ring->count; i++) {
        const uint32_t *from = ring->corners + 2 * i, *to = ring->corners + 2 * ((i + 1) % ring->count);
        area += ((double)from[0] * to[1] - (double)from[1] * to[0]) / 2;
        for (size_t j = 0; j < i; j++)
            cr_assert(memcmp(from, ring->corners + 2 * j, 2 * sizeof *from) != 0, "a ring touches itself");
    }
    return area;
}

Test(outlines, enclose_each_labels_pixels_in_simple_rings)
{
    ths_image noise = drawing(40, 30, 1, 1, 1);
    uint32_t labels[1200];
    double areas[3] = {0};
    for (size_t i = 0; i < 1200; i++) {
        labels[i] = image_get(&noise, i) > 1.5 ? 0 : image_get(&noise, i) > 0 ? 1 : 2;
        areas[labels[i]]++;
    }
    ths_ring *rings;
    size_t count, holes = 0;
    cr_assert_eq(ths_image_outlines(labels, 40, 30, &rings, &count, NULL), THS_OK);
    for (size_t i = 0; i < count; i++) {
        cr_assert_eq(area_of(&rings[i]) < 0, rings[i].is_hole);
        areas[rings[i].label] -= area_of(&rings[i]);
        holes += rings[i].is_hole;
    }
    cr_assert(holes > 10 && areas[1] == 0 && areas[2] == 0);
    ths_free(rings);
}

Test(stroke, a_circle_is_a_few_curves)
{
    struct point points[300];
    struct list curves = {0};
    for (size_t i = 0; i < 300; i++)
        points[i] = (struct point){40 * cos(PI * (double)i / 150), 40 * sin(PI * (double)i / 150)};
    cr_assert(stroke_fit((struct stroke){points, 300, true, 0.25}, &curves) && curves.count <= 6);
    for (const struct bezier *curve = curves.items; curves.count; curve++, curves.count--) {
        const struct point *p = curve->points;
        struct point middle =
            point_between(point_between(p[0], p[3], 0.5), point_between(p[1], p[2], 0.5), 0.75);
        cr_assert_float_eq(hypot(middle.x, middle.y), 40, 0.25);
    }
    list_free(&curves);
}

Test(drawing, a_rectangle_keeps_its_corners_and_its_colour)
{
    ths_image b = blank_image(40, 30, 1, THS_TYPE_U8);
    uint32_t labels[1200];
    for (size_t i = 0; i < 1200; i++) {
        labels[i] = i % 40 >= 10 && i % 40 < 30 && i / 40 >= 5 && i / 40 < 20 ? 2 : 1;
        image_put(&b, i, labels[i] == 2 ? 0x40 : 0xff);
    }
    char *svg;
    cr_assert_eq(ths_image_draw_regions(&b, labels, &svg, NULL), THS_OK);
    cr_assert(strstr(svg, "fill=\"#404040\" stroke=\"#404040\" d=\"M30 5l0 15l-20 0l0-15l20 0z\""), "%s",
              svg);
    ths_free(svg);
}
