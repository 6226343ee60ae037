/* Measuring noise, and removing it. */
#include "noise/blocks.h"
#include "photo/runs.h"
#include "raster/blur.h"

static struct job *open_job(struct job *job)
{
    static ths_error error;
    cr_assert_eq(job_open(job, &(ths_control){.threads = 2}, 2, &error), THS_OK);
    return job;
}

static struct raster random_raster(size_t width, size_t height)
{
    struct raster raster = {0};
    ths_image samples = drawing(width, height, 1, 0.2, 5);
    cr_assert_eq(raster_shape(&raster, width, height, 1, NULL), THS_OK);
    for (size_t i = 0; i < width * height; i++)
        raster.data[i] = (float)image_get(&samples, i);
    return raster;
}

Test(blur, spreads_a_point_by_its_deviation)
{
    static const double deviations[] = {0.8, 1.5, 3, 7, 20};
    struct job job;
    open_job(&job);
    for (size_t i = 0; i < COUNT(deviations); i++) {
        struct raster point = random_raster(301, 290);
        memset(point.data, 0, point.width * point.height * sizeof(float));
        raster_row(&point, 0, 141)[150] = 1;
        cr_assert_eq(blur_in_place(&point, deviations[i], &job), THS_OK);
        double mass = 0, across = 0, down = 0;
        for (size_t y = 0; y < point.height; y++)
            for (size_t x = 0; x < point.width; x++) {
                double value = raster_row(&point, 0, y)[x];
                mass += value;
                across += value * square((double)x - 150);
                down += value * square((double)y - 141);
            }
        cr_assert_float_eq(mass, 1, 1e-4);
        cr_assert_float_eq(sqrt(across) / deviations[i], 1, 0.06);
        cr_assert_float_eq(sqrt(down) / deviations[i], 1, 0.06);
        raster_free(&point);
    }
    job_close(&job);
}

Test(blocks, give_the_data_back_where_there_is_no_noise)
{
    static const size_t sides[] = {1, 5, 16, 131, 270};
    ths_image_noise faint = {.deviation = 1e-7F};
    struct job job;
    open_job(&job);
    for (size_t i = 0; i < 2 * COUNT(sides); i++) {
        struct raster data = random_raster(sides[i / 2], sides[4 - i / 2]), result = {0};
        struct raster gains = {1, 1, 1, (float[]){1}, 1};
        cr_assert_eq(raster_shape_like(&result, &data, NULL), THS_OK);
        struct block_pass pass = {&faint, &gains, &data, i % 2 ? &data : NULL, .result = &result};
        cr_assert_eq(blocks_filter(pass, &job), THS_OK);
        for (size_t at = 0; at < data.width * data.height; at++)
            cr_assert_float_eq(result.data[at], data.data[at], 1e-4);
        raster_free(&data);
        raster_free(&result);
    }
    job_close(&job);
}

Test(denoise, measures_and_removes_noise_of_any_level)
{
    ths_image clean = drawing(160, 160, 3, 0, 7);
    for (int level = 1; level <= 9; level *= 3) {
        ths_image noisy = drawing(160, 160, 3, 0.01 * level, 7), x = with_preset(&noisy, THS_PRESET_DENOISE);
        ths_image_noise noise = preset_for(&noisy, THS_PRESET_DENOISE, 1).noise;
        cr_assert_float_eq(noise.deviation / (0.01 * level), 1, 0.1);
        cr_assert_lt(rms_difference(&x, &clean), 0.003 * level);
    }
}

Test(denoise, leaves_a_clean_drawing_alone)
{
    ths_image clean = drawing(160, 160, 3, 0, 7), x = with_preset(&clean, THS_PRESET_DENOISE);
    cr_assert_lt(largest_difference(&x, &clean), 0.01);
}

Test(denoise, finds_noise_that_grows_with_the_brightness)
{
    ths_image b = blank_image(256, 256, 1, THS_TYPE_F64);
    ths_image clean = drawing(256, 256, 1, 0, 1), noisy = drawing(256, 256, 1, 0.05, 1);
    for (size_t i = 0; i < sample_count(&b); i++) {
        double light = 0.15 + 0.7 * (double)(i % 256) / 256;
        image_put(&b, i, light + sqrt(light) * (image_get(&noisy, i) - image_get(&clean, i)));
    }
    ths_image_noise noise = preset_for(&b, THS_PRESET_DENOISE, 1).noise;
    cr_assert_float_eq(noise.deviation * sqrtf(noise_gain(&noise, 0.25F)), 0.025, 0.004);
    cr_assert_float_eq(noise.deviation * sqrtf(noise_gain(&noise, 0.81F)), 0.045, 0.005);
}

Test(denoise, filters_harder_where_the_noise_is_stronger)
{
    ths_image truth = blank_image(256, 128, 1, THS_TYPE_F64), b = blank_like(&truth);
    ths_image clean = drawing(256, 128, 1, 0, 1), noisy = drawing(256, 128, 1, 0.05, 1);
    for (size_t i = 0; i < sample_count(&b); i++) {
        double light = 0.1 + 0.7 * (double)(i % 256) / 256;
        image_put(&truth, i, light + 0.02 * sin(0.9 * (double)i));
        image_put(&b, i, image_get(&truth, i) + 2 * light * (image_get(&noisy, i) - image_get(&clean, i)));
    }
    ths_image_options options = options_with(0.01, 400);
    options.outliers = THS_OUTLIERS_KEEP;
    options.noise = (ths_image_noise){.deviation = 0.04F, .level = 0.4F};
    ths_image even = smoothed(&b, &options);
    options.noise.slope = 2 / 0.4F; /* the gain is (light / level)^2 */
    options.noise.bend = 1 / (0.4F * 0.4F);
    ths_image following = smoothed(&b, &options);
    cr_assert_lt(rms_difference(&following, &truth), 0.8 * rms_difference(&even, &truth));
}

Test(denoise, drops_hot_pixels_unless_they_are_stars)
{
    ths_image b = drawing(120, 120, 1, 0.02, 4), clean = drawing(120, 120, 1, 0, 4), x = blank_like(&b);
    size_t hot = 120 * 60 + 3;
    image_put(&b, hot, image_get(&clean, hot) > 0.5 ? 0 : 1);
    ths_image_options options = preset_for(&b, THS_PRESET_DENOISE, 1);
    ths_image_result *result;
    cr_assert_eq(ths_smooth_image(&b, &x, &options, &result, NULL), THS_OK);
    cr_assert_eq(result->outliers, 1);
    cr_assert_float_eq(image_get(&x, hot), image_get(&clean, hot), 0.03);
    ths_free(result);
    options.outliers = THS_OUTLIERS_KEEP;
    x = smoothed(&b, &options);
    cr_assert_float_eq(image_get(&x, hot), image_get(&b, hot), 0.1);
}

Test(denoise, missing_pixels_neither_hide_the_noise_nor_show)
{
    ths_image noisy = drawing(96, 96, 1, 0.05, 9), clean = drawing(96, 96, 1, 0, 9);
    ths_image mask = blank_image(96, 96, 1, THS_TYPE_U8);
    for (size_t i = 0; i < sample_count(&noisy); i++) {
        image_put(&mask, i, i % 11 ? 255 : 0);
        image_put(&noisy, i, i % 11 == 0 ? 0 : i % 47 == 0 ? NAN : image_get(&noisy, i));
    }
    ths_image_options options = options_with(0.05, 20);
    options.mask = &mask;
    cr_assert_eq(ths_image_preset(&options, THS_PRESET_DENOISE, &noisy, NULL), THS_OK);
    cr_assert_float_eq(options.noise.deviation, 0.05, 0.005);
    ths_image x = smoothed(&noisy, &options);
    cr_assert_lt(rms_difference(&x, &clean), 0.03);
}
