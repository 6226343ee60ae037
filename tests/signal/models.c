/* The choice between whole models, and the seasons. */
#include "support/dense.h"

#include <criterion/criterion.h>

struct outcome {
    double *x;
    ths_signal_result numbers; /* without its lists */
};

static struct outcome fit_noisy(const double *clean, size_t length, double noise, ths_signal_options options)
{
    uint64_t seed = 11;
    ths_matrix signal = {.data = scratch(length, sizeof(double)), .rows = length, .columns = 1};
    for (size_t i = 0; i < length; i++)
        signal.data[i] = clean[i] + noise * random_normal(&seed);
    ths_signal_result *result;
    ths_error error = {0};
    cr_assert_eq(ths_smooth_signal(&signal, &signal, &options, &result, &error), THS_OK, "%s", error.message);
    struct outcome outcome = {signal.data, *result};
    ths_free(result);
    return outcome;
}

static ths_signal_options with_trend(ths_trend trend)
{
    ths_signal_options options;
    ths_signal_options_init(&options);
    options.trend = trend;
    return options;
}

static double error_of(const double *x, const double *clean, size_t length)
{
    double sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += square(x[i] - clean[i]);
    return sqrt(sum / (double)length);
}

Test(models, a_staircase_is_steps_and_no_random_walk)
{
    enum { LENGTH = 31 * 24 };
    static double clean[LENGTH];
    for (size_t i = 0, step = 0, next = 20; i < LENGTH; i++) {
        next += i == next ? 17 + 7 * (++step % 3) : 0;
        clean[i] = 4 * (double)step;
    }
    struct outcome got = fit_noisy(clean, LENGTH, 1, with_trend(THS_TREND_DEFAULT));
    cr_expect_float_eq((double)got.numbers.jump_count, clean[LENGTH - 1] / 4, 1);
    cr_expect_lt(error_of(got.x, clean, LENGTH), 0.4);
}

Test(models, close_steps_among_sharp_ones_are_no_ramp)
{
    enum { LENGTH = 600 };
    static double clean[LENGTH];
    for (size_t i = 0; i < LENGTH; i++) {
        size_t steps = i / 60 + (i >= 303) + (i >= 306) + (i >= 309) + (i >= 312);
        clean[i] = 5 * (double)steps;
    }
    cr_expect_eq(fit_noisy(clean, LENGTH, 0.7, with_trend(THS_TREND_DEFAULT)).numbers.jump_count, 13);
}

Test(models, steps_are_level_even_on_a_slope)
{
    enum { LENGTH = 500 };
    static double clean[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        clean[i] = 0.03 * (double)i;
    struct outcome got = fit_noisy(clean, LENGTH, 1, with_trend(THS_TREND_STEPS));
    size_t moves = 0;
    for (size_t i = 1; i < LENGTH; i++)
        moves += fabs(got.x[i] - got.x[i - 1]) > 1e-8;
    cr_expect(moves == got.numbers.jump_count && moves >= 3, "%zu moves", moves);
}

Test(models, the_fit_stays_within_the_data)
{
    enum { LENGTH = 400 };
    static double clean[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        clean[i] = fmin(100, fmax(0, 50 + 80 * sin((double)i / 30)));
    struct outcome got = fit_noisy(clean, LENGTH, 0, with_trend(THS_TREND_BROKEN));
    for (size_t i = 0; i < LENGTH; i++)
        cr_assert(got.x[i] >= 0 && got.x[i] <= 100, "%g", got.x[i]);
}

Test(models, a_week_and_a_year_are_found_or_given)
{
    enum { LENGTH = 1500 };
    static double clean[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        clean[i] = 4 * sin(2 * PI * (double)i / 365.25) - 3 * (i % 7 > 4);
    ths_signal_options options = with_trend(THS_TREND_DEFAULT);
    for (int is_given = 0; is_given < 2; is_given++) {
        struct outcome got = fit_noisy(clean, LENGTH, 1, options);
        cr_expect_eq(got.numbers.periods[0], 7);
        cr_expect_float_eq(got.numbers.periods[1], 365.25, is_given ? 0 : 8);
        cr_expect_lt(error_of(got.x, clean, LENGTH), 0.16);
        options.period = 365.25;
        options.more_periods[0] = 7;
    }
}

Test(models, a_season_may_grow_with_the_level)
{
    enum { LENGTH = 700 };
    static double clean[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        clean[i] = (20 + 0.5 * (double)i) * (i % 7 > 4 ? 0.6 : 1);
    cr_expect_lt(error_of(fit_noisy(clean, LENGTH, 2, with_trend(THS_TREND_DEFAULT)).x, clean, LENGTH), 0.6);
}
