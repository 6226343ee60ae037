#include "support/pictures.h"
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

Test(names, a_setting_is_read_back_copied_and_taken_back)
{
    ths_settings *settings = ths_settings_new(NULL);
    cr_assert(isnan(ths_settings_get(settings, "mu")));
    cr_assert_eq(ths_settings_set(settings, "mu", 0.25, NULL), THS_OK);
    ths_settings *copy = ths_settings_new(settings);
    cr_assert_eq(ths_settings_set(settings, "mu", NAN, NULL), THS_OK);
    cr_assert(isnan(ths_settings_get(settings, "mu")));
    cr_assert_eq(ths_settings_get(copy, "mu"), 0.25);
    ths_free(settings);
    ths_free(copy);
}

Test(names, a_wrong_name_kind_or_value_is_refused)
{
    ths_settings *settings = ths_settings_new(NULL);
    ths_error error;
    cr_assert_eq(ths_settings_set(settings, "sharpen", 1, &error), THS_ERROR_ARGUMENT);
    cr_assert(strstr(error.message, "sharpen"));
    cr_assert_eq(ths_settings_set(settings, "mask", 1, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_settings_set_data(settings, "mu", settings, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_settings_set(settings, "regions", 2.5, &error), THS_ERROR_ARGUMENT);
    cr_assert(strstr(error.message, "whole number"));
    ths_free(settings);
}

Test(names, the_struct_and_the_names_give_the_same_picture)
{
    ths_image in = drawing(60, 50, 3, 0.05, 3), by_struct = blank_like(&in), by_name = blank_like(&in);
    ths_image_options options = options_with(0.03, 200);
    options.strength = 2;
    cr_assert_eq(ths_image_preset(&options, THS_PRESET_CARTOON, &in, NULL), THS_OK);
    options.detail = 0.25;
    cr_assert_eq(ths_smooth_image(&in, &by_struct, &options, NULL, NULL), THS_OK);
    ths_settings *settings = ths_settings_new(NULL);
    ths_settings_set(settings, "detail", 0.25, NULL);
    ths_settings_set(settings, "strength", 2, NULL);
    ths_settings_set(settings, "preset", THS_PRESET_CARTOON, NULL);
    cr_assert_eq(ths_smooth(&in, &by_name, settings, NULL, NULL, NULL), THS_OK);
    cr_assert_eq(largest_difference(&by_struct, &by_name), 0);
    ths_free(settings);
}

Test(names, a_reserved_word_that_is_not_zero_is_refused)
{
    for (int place = 0; place < 4; place++) {
        ths_image in = drawing(8, 8, 1, 0, 1), out = blank_like(&in);
        ths_image_options options = options_with(0.03, 200);
        options.reserved[3] = place == 0;
        options.control.reserved[0] = place == 1;
        in.reserved[0] = place == 2;
        ths_error error;
        cr_assert_eq(ths_smooth_image(&in, &out, &options, NULL, &error),
                     place < 3 ? THS_ERROR_ARGUMENT : THS_OK);
        cr_assert(place == 3 || strstr(error.message, "reserved"));
    }
}
