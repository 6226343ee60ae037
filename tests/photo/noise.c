/* Noise as cameras, sensors and scanners make it. Each picture is made here, so its truth is known. */
#include "noise/noise.h"

#include "photo/runs.h"

enum { SIDE = 192 };

/* Of deviation 1: white noise that is averaged over a square of this side. */
static double *grain(size_t side, uint64_t seed)
{
    const size_t pitch = SIDE + side;
    double *white = scratch(pitch * pitch, sizeof *white), *sums = scratch((size_t)SIDE * SIDE, sizeof *sums);
    for (size_t i = 0; i < pitch * pitch; i++)
        white[i] = random_normal(&seed);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
        for (size_t k = 0; k < side * side; k++)
            sums[i] += white[(i / SIDE + k / side) * pitch + i % SIDE + k % side] / (double)side;
    return sums;
}

static ths_image with_grain(const ths_image *clean, double deviation, size_t side)
{
    ths_image noisy = blank_like(clean);
    size_t channels = (size_t)clean->channels;
    for (size_t c = 0; c < channels; c++) {
        const double *noise = grain(side, 3 + c);
        for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
            image_put(&noisy, i * channels + c, image_get(clean, i * channels + c) + deviation * noise[i]);
    }
    return noisy;
}

static double share_left(const ths_image *noisy, const ths_image *clean)
{
    ths_image x = with_preset(noisy, THS_PRESET_DENOISE);
    return rms_difference(&x, clean) / rms_difference(noisy, clean);
}

static double mean_of(const ths_image *image)
{
    double sum = 0;
    for (size_t i = 0; i < sample_count(image); i++)
        sum += image_get(image, i);
    return sum / (double)sample_count(image);
}

static ths_image_result *denoise_with(const ths_image *in, const ths_image *out, const char *name,
                                      double value)
{
    ths_settings *settings = ths_settings_new(NULL);
    ths_image_result *result, *kept = scratch(1, sizeof *kept);
    ths_error error = {0};
    cr_assert_eq(ths_settings_set(settings, "preset", THS_PRESET_DENOISE, NULL), THS_OK);
    cr_assert_eq(ths_settings_set(settings, name, value, NULL), THS_OK);
    cr_assert_eq(ths_smooth(in, out, settings, NULL, &result, &error), THS_OK, "%s", error.message);
    *kept = *result;
    ths_free(result);
    ths_free(settings);
    return kept;
}

Test(noise, of_any_grain_is_reduced)
{
    for (int channels = 1; channels <= 3; channels += 2)
        for (size_t side = 2; side <= 4; side++) {
            ths_image clean = drawing(SIDE, SIDE, channels, 0, 1), noisy = with_grain(&clean, 0.03, side);
            double left = share_left(&noisy, &clean);
            cr_expect_lt(left, 0.75, "%d channels, side %zu: %.2f is left", channels, side, left);
        }
}

Test(noise, in_the_colour_has_its_own_strength_and_grain)
{
    ths_image clean = drawing(SIDE, SIDE, 3, 0, 1), noisy = drawing(SIDE, SIDE, 3, 0.004, 1);
    const double *blotches = grain(4, 9);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        image_put(&noisy, 3 * i, image_get(&noisy, 3 * i) + 0.02 * blotches[i]);
        image_put(&noisy, 3 * i + 2, image_get(&noisy, 3 * i + 2) - 0.02 * blotches[i]);
    }
    ths_image_noise noise = preset_for(&noisy, THS_PRESET_DENOISE, 1).noise;
    cr_expect_gt(noise.colour_grain, 0.8);
    cr_expect_float_eq(sqrt(noise_pixel_variance(&noise, PART_COLOUR)), 0.02, 0.006);
    cr_expect_lt(share_left(&noisy, &clean), 0.6);
}

Test(noise, is_found_beside_a_quiet_shadow_and_among_hot_pixels)
{
    ths_image noisy = drawing(SIDE, SIDE, 1, 0.03, 1), shaded = blank_like(&noisy),
              spotted = blank_like(&noisy);
    uint64_t seed = 2;
    for (size_t i = 0; i < sample_count(&noisy); i++) {
        image_put(&shaded, i,
                  i / SIDE < SIDE / 3 ? 0.03 + 0.001 * random_normal(&seed) : image_get(&noisy, i));
        image_put(&spotted, i, i % 16 == 5 && i / SIDE % 16 == 7 ? 1.5 : image_get(&noisy, i));
    }
    cr_expect_float_eq(preset_for(&shaded, THS_PRESET_DENOISE, 1).noise.deviation, 0.03, 0.004);
    cr_expect_float_eq(preset_for(&spotted, THS_PRESET_DENOISE, 1).noise.deviation, 0.03, 0.004);
}

Test(noise, of_a_small_object_among_zeros_is_found)
{
    ths_image volume = blank_image(512, (size_t)512 * 24, 1, THS_TYPE_F32);
    uint64_t seed = 1;
    for (size_t z = 10; z < 14; z++)
        for (size_t i = 0; i < (size_t)40 * 40; i++)
            image_put(&volume, (z * 512 + 200 + i / 40) * 512 + 300 + i % 40,
                      0.5 + 0.05 * random_normal(&seed));
    volume.height = 512;
    volume.depth = 24;
    cr_expect_float_eq(preset_for(&volume, THS_PRESET_DENOISE, 1).noise.deviation, 0.05, 0.006);
}

Test(noise, hot_voxels_are_dropped)
{
    ths_image volume = blank_image(64, (size_t)64 * 6, 1, THS_TYPE_F64), x = blank_like(&volume), tall = x;
    uint64_t seed = 1;
    const size_t hot = (3 * 64 + 20) * 64 + 30;
    for (size_t i = 0; i < sample_count(&volume); i++)
        image_put(&volume, i, i == hot ? 1 : 0.3 + 0.02 * random_normal(&seed));
    volume.height = x.height = 64;
    volume.depth = x.depth = 6;
    cr_expect_eq(denoise_with(&volume, &x, "strength", 1)->outliers, 1);
    cr_expect_float_eq(image_get(&tall, hot), 0.3, 0.02);
}

static double poisson(double mean, uint64_t *seed)
{
    int count = 0;
    for (double waited = -log(random_uniform(seed)); waited < mean; count++)
        waited -= log(random_uniform(seed));
    return count;
}

static ths_image discs(double dark, double light)
{
    ths_image image = blank_image(SIDE, SIDE, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&image); i++) {
        size_t x = i % SIDE % 96, y = i / SIDE % 96;
        image_put(&image, i, hypot((double)x - 48, (double)y - 48) < 34 ? light : dark);
    }
    return image;
}

Test(noise, photons_and_speckle_keep_their_light)
{
    ths_image clean = discs(0.06, 0.6), photons = blank_like(&clean), speckle = blank_like(&clean);
    uint64_t seed = 5;
    for (size_t i = 0; i < sample_count(&clean); i++) {
        image_put(&photons, i, poisson(5 * image_get(&clean, i), &seed) / 5);
        image_put(&speckle, i,
                  -image_get(&clean, i) * log(random_uniform(&seed) * random_uniform(&seed)) / 2);
    }
    for (const ths_image *noisy = &photons; noisy; noisy = noisy == &photons ? &speckle : NULL) {
        ths_image x = with_preset(noisy, THS_PRESET_DENOISE);
        cr_expect_float_eq(mean_of(&x) / mean_of(noisy), 1, 0.02);
        cr_expect_lt(rms_difference(&x, &clean), 0.3 * rms_difference(noisy, &clean));
        for (size_t i = 0; i < sample_count(&x); i++)
            cr_assert_geq(image_get(&x, i), 0);
    }
}

Test(noise, light_that_rounding_loses_is_told)
{
    ths_image clean = discs(0.3, 3), counts = blank_image(SIDE, SIDE, 1, THS_TYPE_U16);
    uint64_t seed = 5;
    for (size_t i = 0; i < sample_count(&clean); i++)
        ((uint16_t *)counts.data)[i] = (uint16_t)poisson(image_get(&clean, i), &seed);
    ths_image whole = blank_like(&counts), floats = blank_like(&clean);
    counts.high = whole.high = floats.high = 10;
    double told = denoise_with(&counts, &whole, "strength", 1)->rounded_light;
    cr_expect_lt(told, -0.05);
    cr_expect_float_eq(told, mean_of(&whole) / mean_of(&counts) - 1, 0.02);
    cr_expect_eq(denoise_with(&counts, &floats, "strength", 1)->rounded_light, 0);
}

Test(noise, that_was_clipped_leaves_the_shadows_where_they_are)
{
    ths_image clean = discs(0.04, 0.5), noisy = with_grain(&clean, 0.08, 1);
    for (size_t i = 0; i < sample_count(&noisy); i++)
        image_put(&noisy, i, fmax(image_get(&noisy, i), 0));
    ths_image x = with_preset(&noisy, THS_PRESET_DENOISE);
    cr_assert_gt(mean_of(&noisy) - mean_of(&clean), 0.008);
    cr_expect_float_eq(mean_of(&x), mean_of(&clean), 0.003);
}

Test(noise, a_given_sigma_is_obeyed)
{
    ths_image clean = drawing(SIDE, SIDE, 3, 0, 1), noisy = with_grain(&clean, 0.05, 1),
              x = blank_like(&noisy);
    const ths_image_result *result = denoise_with(&noisy, &x, "sigma", 0.005);
    cr_expect_float_eq(result->noise_deviation, 0.005, 1e-6);
    cr_expect_eq(result->noise_doubt, 0);
    cr_expect_gt(rms_difference(&x, &clean), 0.045);
    denoise_with(&noisy, &x, "sigma", 0.05);
    cr_expect_lt(rms_difference(&x, &clean), 0.015);
}

Test(noise, a_few_bright_targets_do_not_set_white)
{
    ths_image image = discs(0.01, 0.1);
    ths_range range;
    cr_assert_eq(ths_image_range(&image, NULL, &range, NULL), THS_OK);
    cr_expect_eq(range.white, 0.1);
    image_put(&image, 77, 500);
    cr_assert_eq(ths_image_range(&image, NULL, &range, NULL), THS_OK);
    cr_expect(range.high == 500 && range.white < 2);
}
