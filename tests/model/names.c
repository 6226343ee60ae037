/* What every front shares: the names of choices, and the ways to state the model. */
#include <criterion/criterion.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

Test(names, each_value_has_one_and_comes_back)
{
    static const int counts[] = {THS_PRESET_DEBLUR + 1, THS_SOLVER_CHOLMOD + 1, THS_START_ZERO + 1,
                                 THS_EFFORT_BEST + 1, THS_METHOD_BCD + 1};
    for (ths_choice choice = THS_CHOICE_PRESET; choice <= THS_CHOICE_METHOD; choice++) {
        for (int value = 0, found; value < counts[choice]; value++)
            cr_assert(ths_choice_value(choice, ths_choice_name(choice, value), &found, NULL) == THS_OK &&
                      found == value);
        cr_assert(!ths_choice_name(choice, counts[choice]) && !ths_choice_name(choice, -1));
    }
    ths_error error;
    int value;
    cr_assert_str_eq(ths_choice_name(THS_CHOICE_PRESET, THS_PRESET_CARTOON), "cartoon");
    cr_assert_eq(ths_choice_value(THS_CHOICE_EFFORT, "slow", &value, &error), THS_ERROR_ARGUMENT);
    cr_assert(strstr(error.message, "fast|normal|best"));
}

Test(names, lambda_replaces_mu_or_else_alpha)
{
    ths_image_options options;
    ths_image_options_init(&options);
    cr_assert_eq(ths_image_set_model(&options, 0, 0, 4, NULL), THS_OK);
    cr_assert(options.mu == 0.05 && options.alpha == 200);
    cr_assert_eq(ths_image_set_model(&options, 0.5, 0, 4, NULL), THS_OK);
    cr_assert(options.mu == 0.5 && options.alpha == 2 && ths_lambda(0.5, 2) == 4);
    cr_assert_eq(ths_image_set_model(&options, 1, 1, 1, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_image_set_model(&options, -1, 0, 0, NULL), THS_ERROR_ARGUMENT);
}

Test(names, relative_options_resolve_once)
{
    ths_image_options options = {.mu = 0.5, .alpha = 8, .relative = true};
    ths_image_resolve_relative(&options, 8000, 2000);
    ths_image_resolve_relative(&options, 8000, 2000);
    cr_assert(options.mu == 0.25 && options.alpha == 2 && !options.relative);
}
