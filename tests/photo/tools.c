/* The stages round the smoother. */
#include "photo/runs.h"
#include "support/dense.h"

#include <criterion/criterion.h>

Test(tools, strides_and_ranges_only_change_the_view)
{
    ths_image b = drawing(37, 21, 3, 0.05, 1), wide = blank_image(50, 21, 4, THS_TYPE_F64), view = b;
    view.pixel_stride = 4 * sizeof(double);
    view.row_stride = -50 * view.pixel_stride;
    view.data = image_row(&wide, 20);
    view.low = 100;
    view.high = 356;
    for (size_t y = 0; y < 21; y++)
        view_write_row(&view, y, (double *)image_row(&b, y));
    cr_assert_float_eq(image_get(&wide, (size_t)20 * 200 + 4), 100 + 256 * image_get(&b, 3), 1e-9);
    ths_image expected = smoothed(&b, NULL), got = blank_like(&b);
    cr_assert_eq(ths_smooth_image(&view, &got, NULL, NULL, NULL), THS_OK);
    cr_assert_leq(largest_difference(&got, &expected), 1e-4);
}

Test(tools, detail_blends_with_the_input)
{
    ths_image b = drawing(30, 20, 3, 0.05, 2);
    ths_image_options options = options_with(0.05, 20);
    options.chroma = 2;
    ths_image x = smoothed(&b, &options);
    options.detail = 2.5;
    ths_image boosted = smoothed(&b, &options);
    for (size_t i = 0; i < sample_count(&b); i++)
        cr_assert_float_eq(image_get(&boosted, i),
                           image_get(&x, i) + 2.5 * (image_get(&b, i) - image_get(&x, i)), 1e-5);
}

Test(tools, chroma_decides_whether_a_change_of_hue_is_an_edge)
{
    ths_image b = blank_image(40, 10, 3, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, 0.5 + (i / 3 % 40 < 20 ? 0 : 0.1 * ((double)(i % 3) - 1)));
    ths_image_options options = options_with(0.05, 20);
    ths_image blurred = smoothed(&b, &options);
    options.chroma = 4;
    ths_image kept = smoothed(&b, &options);
    cr_assert(largest_difference(&blurred, &b) > 0.03 && largest_difference(&kept, &b) < 1e-4);
}

Test(tools, antialias_restores_a_mixed_pixel)
{
    ths_image b = blank_image(41, 10, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, i % 41 < 20 ? 0 : i % 41 > 20 ? 1 : 0.2);
    ths_image_options options = options_with(0.02, 20);
    ths_image stairs = smoothed(&b, &options);
    options.antialias = 1;
    ths_image soft = smoothed(&b, &options);
    cr_assert(image_get(&stairs, 20) < 0.05 && fabs(image_get(&soft, 20) - 0.2) < 1e-4);
}

Test(tools, antialias_loses_nothing_to_an_offset)
{
    const double offset = 1e7;
    ths_image guide = blank_image(41, 10, 1, THS_TYPE_F64), b = blank_like(&guide);
    for (size_t i = 0; i < sample_count(&b); i++) {
        image_put(&guide, i, i % 41 > 20);
        image_put(&b, i, offset + (i % 41 == 20 ? 0.2 : i % 41 > 20));
    }
    ths_image_options options = options_with(0.02, 20);
    options.guide = &guide;
    options.antialias = 1;
    ths_image soft = smoothed(&b, &options);
    cr_assert_float_eq(image_get(&soft, 20) - offset, 0.2, 1e-4);
}

Test(tools, per_channel_is_each_channel_alone_with_the_edges_united)
{
    ths_image b = drawing(35, 20, 3, 0.03, 3), expected = blank_like(&b);
    ths_image_options options = options_with(0.05, 60);
    uint8_t edges[1400], united[1400] = {0};
    options.edges = edges;
    for (int c = 0; c < 3; c++) {
        ths_image in = view_channels(&b, c, 1), out = view_channels(&expected, c, 1);
        cr_assert_eq(ths_smooth_image(&in, &out, &options, NULL, NULL), THS_OK);
        for (size_t i = 0; i < sizeof edges; i++)
            united[i] |= edges[i];
    }
    options.per_channel = true;
    ths_image got = smoothed(&b, &options);
    cr_assert(largest_difference(&got, &expected) == 0 && memcmp(edges, united, sizeof edges) == 0);
}

Test(tools, masked_and_nan_pixels_are_filled)
{
    ths_image clean = drawing(60, 60, 3, 0, 4), b = converted(&clean, THS_TYPE_F64),
              mask = blank_image(60, 60, 1, THS_TYPE_U8);
    memset(mask.data, 255, 3600);
    for (size_t pixel = 27 * 60 + 21; pixel < 27 * 60 + 27; pixel++) {
        image_put(&mask, pixel, 0);
        image_put(&b, 3 * pixel, 50);
        image_put(&b, 3 * (pixel + 60) + 1, pixel % 2 ? NAN : INFINITY);
    }
    ths_image_options options = options_with(0.03, 200);
    options.mask = &mask;
    ths_image x = smoothed(&b, &options);
    cr_assert_lt(largest_difference(&x, &clean), 0.02);
}

Test(tools, nan_in_a_mask_is_black)
{
    ths_image b = drawing(40, 30, 3, 0.03, 4), mask = blank_image(40, 30, 1, THS_TYPE_F32),
              black = blank_like(&mask);
    for (size_t pixel = 0; pixel < 1200; pixel++) {
        image_put(&mask, pixel, pixel % 7 ? 1 : NAN);
        image_put(&black, pixel, pixel % 7 ? 1 : 0);
    }
    ths_image_options options = options_with(0.05, 20);
    options.mask = &mask;
    ths_image x = smoothed(&b, &options);
    options.mask = &black;
    ths_image expected = smoothed(&b, &options);
    cr_assert_eq(largest_difference(&x, &expected), 0);
}

Test(tools, hidden_colour_changes_nothing_and_alpha_passes)
{
    ths_image b = drawing(40, 30, 4, 0.03, 5);
    b.channels = 3;
    b.has_alpha = true;
    for (size_t pixel = 0; pixel < 1200; pixel += 3)
        image_put(&b, 4 * pixel + 3, 0);
    ths_image first = smoothed(&b, NULL);
    for (size_t pixel = 0; pixel < 1200; pixel++) {
        cr_assert_eq(image_get(&first, 4 * pixel + 3), image_get(&b, 4 * pixel + 3));
        image_put(&b, 4 * pixel, pixel % 3 ? image_get(&b, 4 * pixel) : 1);
    }
    ths_image second = smoothed(&b, NULL);
    cr_assert_eq(largest_difference(&first, &second), 0);
}

Test(tools, relative_scales_the_prices_with_the_size)
{
    ths_image b = drawing(125, 80, 1, 0, 6);
    ths_image_options options = options_with(0.05, 20);
    ths_image_result *result;
    options.relative = true;
    cr_assert_eq(ths_smooth_image(&b, &b, &options, &result, NULL), THS_OK);
    cr_assert_float_eq(2 / (result->alpha * square(result->mu)), 40 * 0.01, 1e-12);
    cr_assert_float_eq(2 / result->alpha, 0.1 * 0.1, 1e-12);
    ths_free(result);
}
