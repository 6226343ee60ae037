/* The presets, and the steps that make their looks. */
#include "photo/runs.h"

Test(presets, texture_removes_a_grey_pattern)
{
    ths_image clean = drawing(120, 120, 3, 0, 8), b = converted(&clean, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, image_get(&b, i) + 0.06 * sin((double)(i / 3 % 120)) * sin((double)i / 360));
    ths_image x = with_preset(&b, THS_PRESET_TEXTURE);
    cr_assert_lt(rms_difference(&x, &clean), 0.4 * rms_difference(&b, &clean));
}

Test(presets, texture_does_not_take_a_busy_drawing_for_a_pattern)
{
    ths_image clean = blank_image(160, 160, 1, THS_TYPE_F64), b = blank_like(&clean);
    for (size_t i = 0; i < sample_count(&b); i++) {
        size_t x = i % 160, y = i / 160;
        bool is_ink = y >= 48 && (x / 9 + y / 7) % 2;
        image_put(&clean, i, is_ink ? 0.1 : 0.85);
        image_put(&b, i, image_get(&clean, i) + 0.08 * sin((double)x) * sin((double)y));
    }
    ths_image x = with_preset(&b, THS_PRESET_TEXTURE);
    cr_assert_lt(rms_difference(&x, &clean), 0.5 * rms_difference(&b, &clean));
}

Test(presets, enhance_boosts_a_ripple_and_leaves_an_edge_without_a_halo)
{
    ths_image b = blank_image(1000, 1000, 1, THS_TYPE_F32);
    for (size_t i = 0; i < sample_count(&b); i++) {
        double x = (double)(i % 1000);
        image_put(&b, i, 0.5 + 0.25 * erf((x - 200) / 2) + (x > 500 ? 0.01 * sin(x) : 0));
    }
    ths_image out = with_preset(&b, THS_PRESET_ENHANCE);
    double ripple = 0;
    for (size_t x = 1; x < 400; x++) {
        cr_assert(fabs(image_get(&out, x) - 0.5) < 0.26 &&
                  image_get(&out, x) > image_get(&out, x - 1) - 0.004);
        ripple = fmax(ripple, image_get(&out, x + 550) - 0.75);
    }
    cr_assert_gt(ripple, 0.018);
}

static ths_image blurred_edge(double width)
{
    ths_image b = blank_image(120, 40, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, 0.5 + 0.3 * erf(((double)(i % 120) - 59.5) / width));
    return b;
}

Test(soft, an_edge_keeps_its_width)
{
    static const double widths[] = {0.01, 3, 9};
    for (size_t i = 0; i < COUNT(widths); i++) {
        ths_image b = blurred_edge(widths[i]);
        ths_image_options options = options_with(0.02, 40);
        ths_image hard = smoothed(&b, &options);
        options.soft = true;
        ths_image soft = smoothed(&b, &options);
        cr_assert_lt(largest_difference(&soft, &b), i ? 0.4 * largest_difference(&hard, &b) : 1e-3);
    }
}

Test(adaptive, keeps_a_faint_edge_in_the_dark_and_not_in_the_light)
{
    ths_image b = blank_image(80, 20, 1, THS_TYPE_F64);
    static const double levels[] = {0.03, 0.1, 0.8, 0.87};
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, levels[i % 80 / 20]);
    uint8_t edges[2 * 80 * 20];
    ths_image_options options = options_with(0.05, 20);
    options.edges = edges;
    smoothed(&b, &options);
    cr_assert(!edges[19] && edges[39] && !edges[59]);
    options.adaptive = true;
    ths_image x = smoothed(&b, &options);
    cr_assert(edges[19] && edges[39] && !edges[59]);
    cr_assert_float_eq(image_get(&x, 19), 0.03, 1e-3);
}

Test(presets, more_strength_changes_more)
{
    ths_image b = drawing(150, 150, 3, 0.03, 1);
    for (ths_preset preset = THS_PRESET_DENOISE; preset <= THS_PRESET_PHOTO; preset++) {
        ths_image_options less = preset_for(&b, preset, 0.3F), more = preset_for(&b, preset, 3);
        ths_image mild = smoothed(&b, &less), strong = smoothed(&b, &more);
        cr_assert_lt(rms_difference(&mild, &b), rms_difference(&strong, &b), "preset %d", preset);
    }
}

Test(presets, threads_change_no_bit)
{
    ths_image b = drawing(300, 230, 3, 0.03, 2);
    for (ths_preset preset = THS_PRESET_DENOISE; preset <= THS_PRESET_HDR; preset++) {
        ths_image_options options = preset_for(&b, preset, 1);
        options.control.threads = 1;
        ths_image alone = smoothed(&b, &options);
        options.control.threads = 3;
        ths_image together = smoothed(&b, &options);
        cr_assert_eq(largest_difference(&alone, &together), 0, "preset %d", preset);
    }
}

Test(presets, take_any_shape_and_leave_a_flat_picture_flat)
{
    static const size_t sides[] = {1, 2, 7, 17, 130};
    for (size_t i = 0; i < COUNT(sides) * COUNT(sides); i++) {
        ths_image b = blank_image(sides[i % 5], sides[i / 5], 1 + (int)(i % 6), THS_TYPE_F32);
        for (size_t at = 0; at < sample_count(&b); at++)
            image_put(&b, at, 0.25);
        for (ths_preset preset = THS_PRESET_DENOISE; preset <= THS_PRESET_PHOTO; preset++) {
            ths_image x = with_preset(&b, preset);
            cr_assert_lt(largest_difference(&x, &b), 1e-4, "preset %d, case %zu", preset, i);
        }
    }
}

/* A window in a dark room, both with a fine pattern of a tenth of their light. */
static ths_image room(double exposure)
{
    ths_image b = blank_image(200, 100, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, exposure * (i % 200 < 100 ? 1 : 20000) * (i % 2 ? 1.1 : 1));
    return b;
}

Test(tone, shows_both_parts_without_a_halo_at_any_exposure)
{
    ths_image dim = room(1e-4), bright = room(300);
    ths_image x = with_preset(&dim, THS_PRESET_HDR), other = with_preset(&bright, THS_PRESET_HDR);
    cr_assert_lt(largest_difference(&x, &other), 0.004);
    const double *row = (double *)image_row(&x, 50);
    cr_assert(row[10] > 0.08 && row[10] < row[190] && row[191] <= 1);
    cr_assert(row[11] / row[10] > 1.01 && row[191] / row[190] > 1.01);
    cr_assert(fabs(row[96] - row[10]) < 0.005 && fabs(row[102] - row[190]) < 0.005);
}

Test(only, changes_the_light_part_alone)
{
    ths_image b = drawing(100, 60, 3, 0.05, 3), where = blank_image(100, 60, 1, THS_TYPE_U8);
    for (size_t i = 0; i < sample_count(&where); i++)
        image_put(&where, i, i % 100 < 50 ? 0 : 255);
    ths_image_options options = options_with(0.05, 20);
    ths_image whole = smoothed(&b, &options);
    options.only = &where;
    ths_image x = smoothed(&b, &options);
    for (size_t i = 0; i < sample_count(&b); i++) {
        size_t column = i / 3 % 100;
        if (column < 40 || column >= 60)
            cr_assert_float_eq(image_get(&x, i), image_get(column < 40 ? &b : &whole, i), 1e-5);
    }
}

Test(shrink, keeps_a_ramp_and_hides_no_colour_in_the_transparent)
{
    ths_image b = blank_image(90, 30, 1, THS_TYPE_F64), small = blank_image(30, 10, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, (double)(i % 90) / 100);
    cr_assert_eq(ths_image_shrink(&b, &small, NULL, NULL), THS_OK);
    for (size_t x = 4; x < 26; x++)
        cr_assert_float_eq(image_get(&small, 150 + x), (3.0 * (double)x + 1) / 100, 1e-4);

    ths_image cut_out = blank_image(40, 8, 2, THS_TYPE_F64), less = blank_image(10, 2, 2, THS_TYPE_F64);
    cut_out.channels = less.channels = 1;
    cut_out.has_alpha = less.has_alpha = true;
    for (size_t pixel = 0; pixel < 320; pixel++) {
        image_put(&cut_out, 2 * pixel, pixel % 40 < 18 ? 0.2 : 1);
        image_put(&cut_out, 2 * pixel + 1, pixel % 40 < 18);
    }
    cr_assert_eq(ths_image_shrink(&cut_out, &less, NULL, NULL), THS_OK);
    cr_assert_float_eq(image_get(&less, 8), 0.2, 1e-4);
    cr_assert_float_eq(image_get(&less, 9), 0.5, 0.05);
    cr_assert_eq(ths_image_shrink(&small, &b, NULL, NULL), THS_ERROR_ARGUMENT);
}

Test(looks, a_video_follows_a_change_of_settings_slowly)
{
    ths_image frame = drawing(48, 32, 1, 0.01, 1), out = blank_like(&frame);
    ths_image_options first = options_with(0.05, 50), second = options_with(0.05, 500);
    ths_video *video = NULL;
    ths_image_result *result;
    cr_assert_eq(ths_smooth_frame(&frame, &out, &first, &video, NULL, NULL), THS_OK);
    cr_assert_eq(ths_smooth_frame(&frame, &out, &second, &video, &result, NULL), THS_OK);
    cr_assert(result->alpha > 55 && result->alpha < 80, "alpha %g", result->alpha);
    ths_free(result);
    ths_free(video);
}
