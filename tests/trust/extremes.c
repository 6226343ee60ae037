/* Each call must give a finite answer or an error with a message. */
#include "support/problems.h"

#include <criterion/criterion.h>

enum { PLAIN, CONSTANT, INFINITE, HUGE_VALUES, TINY_VALUES, TRANSPARENT, KINDS };

static ths_image extreme_input(int kind, size_t height)
{
    ths_image image = drawing(13, height, 2, 0.05, 1);
    image.has_alpha = kind == TRANSPARENT;
    image.channels -= image.has_alpha;
    for (size_t i = 0; i < sample_count(&image); i++) {
        double value = image_get(&image, i);
        const double values[KINDS] = {value,        0.5,           i % 3 ? INFINITY : -INFINITY,
                                      1e25 * value, 1e-40 * value, i % 2 ? 0 : value};
        image_put(&image, i, values[kind]);
    }
    return image;
}

static bool check_outcome(ths_status status, const ths_error *error, const double *values, size_t count)
{
    cr_assert(status == THS_OK || (error->status == status && *error->message));
    for (size_t i = 0; status == THS_OK && i < count; i++)
        cr_assert(isfinite(values[i]));
    return status == THS_OK;
}

static double power(int index)
{
    return pow(1e4, index % 7 - 3);
}

Test(extremes, images)
{
    for (int i = 0; i < 49 * KINDS; i++) {
        ths_image in = extreme_input(i / 49, 9), out = blank_like(&in);
        ths_image_options options = options_with(power(i), power(i / 7));
        options.effort = (ths_effort)(i % 3);
        ths_error error = {0};
        bool done = check_outcome(ths_smooth_image(&in, &out, &options, NULL, &error), &error, out.data,
                                  sample_count(&out));
        cr_assert(done || i / 49 == INFINITE || 2 / (options.alpha * square(options.mu)) > 1e11,
                  "case %d: %s", i, error.message);
    }
}

Test(extremes, signals)
{
    for (int i = 0; i < 49 * TRANSPARENT; i++) {
        ths_matrix signal = {.data = extreme_input(i / 49, 1).data, .rows = 13, .columns = 2};
        ths_signal_options options;
        ths_signal_options_init(&options);
        options.mu = power(i);
        options.alpha = power(i / 7);
        options.method = (ths_signal_method)(i % 2);
        options.max_jumps = (size_t)(i % 5);
        ths_error error = {0};
        bool done = check_outcome(ths_smooth_signal(&signal, &signal, &options, NULL, &error), &error,
                                  signal.data, 26);
        cr_assert(done || i / 49 == INFINITE || 2 / (options.alpha * square(options.mu)) > 1e11,
                  "case %d: %s", i, error.message);
    }
}

Test(extremes, recovery)
{
    for (int i = 0; i < 49; i++) {
        struct sparse_problem problem = sparse_problem(1 + (size_t)i % 9, 1 + (size_t)i % 20, 2, 0.01, 1);
        ths_recover_options options;
        ths_recover_options_init(&options);
        options.mu = i % 2 ? power(i) : 0;
        options.alpha = power(i / 7);
        options.weighted = i % 3 == 0;
        ths_error error = {0};
        cr_assert(check_outcome(ths_recover(&problem.a, problem.b, problem.x, &options, NULL, &error), &error,
                                problem.x, problem.a.columns));
    }
}

Test(extremes, invalid_calls_are_refused)
{
    ths_image in = drawing(4, 4, 3, 0, 1), small = drawing(4, 3, 3, 0, 1);
    ths_image_options options = options_with(NAN, 1);
    cr_assert_eq(ths_smooth_image(&in, &in, &options, NULL, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_smooth_image(&in, &small, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_smooth_image(NULL, &in, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_smooth_signal(NULL, NULL, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
    cr_assert_eq(ths_recover(NULL, NULL, NULL, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
}
