#include "support/dense.h"

#include <criterion/criterion.h>

enum { LENGTH = 800 };

typedef double shape_fn(double row);

struct outcome {
    ths_signal_result *result;
    double *x, error; /* the fit, and its root mean square from the shape */
};

static ths_signal_options defaults(void)
{
    ths_signal_options options;
    ths_signal_options_init(&options);
    return options;
}

static ths_matrix sampled(shape_fn *shape, size_t rows, double noise, uint64_t seed)
{
    ths_matrix signal = {.data = scratch(rows, sizeof(double)), .rows = rows, .columns = 1};
    for (size_t i = 0; i < rows; i++)
        signal.data[i] = shape((double)i) + noise * random_normal(&seed);
    return signal;
}

static ths_signal_result *last_result;

static void free_result(void)
{
    ths_free(last_result);
}

TestSuite(trends, .fini = free_result);

/* The result lasts until the next call. */
static struct outcome fitted(ths_matrix in, shape_fn *shape, ths_signal_options options)
{
    ths_matrix out = {.data = scratch(in.rows, sizeof(double)), .rows = in.rows, .columns = 1};
    ths_error error = {0};
    free_result();
    cr_assert_eq(ths_smooth_signal(&in, &out, &options, &last_result, &error), THS_OK, "%s", error.message);
    double squares = 0;
    for (size_t i = 0; i < in.rows; i++)
        squares += square(out.data[i] - shape((double)i));
    return (struct outcome){last_result, out.data, sqrt(squares / (double)in.rows)};
}

static struct outcome plainly_fitted(shape_fn *shape, double noise, uint64_t seed)
{
    return fitted(sampled(shape, LENGTH, noise, seed), shape, defaults());
}

static double valley(double row)
{
    return 0.05 * fabs(row - 300) + 10 * (row >= 600);
}

Test(trends, a_kink_and_a_jump_are_told_apart_and_measured)
{
    struct outcome got = plainly_fitted(valley, 1, 1);
    cr_assert(got.result->kink_count == 1 && got.result->jump_count == 1 && got.error < 0.15);
    const ths_change *kink = got.result->kink_changes, *jump = got.result->jump_changes;
    cr_assert(kink->earliest <= 300 && kink->latest >= 300 && kink->latest - kink->earliest < 16);
    cr_assert(fabs(kink->before + 0.05) < 0.003 && fabs(kink->after - 0.05) < 0.003);
    cr_assert(jump->row == 600 && fabs(jump->size - 10) < 3 * jump->error && jump->error < 0.25);
}

Test(trends, the_trend_can_be_chosen_and_a_callers_prices_have_none_by_default)
{
    ths_matrix signal = sampled(valley, LENGTH, 1, 2);
    ths_signal_options options = defaults();
    options.trend = THS_TREND_FLAT;
    struct outcome got = fitted(signal, valley, options);
    cr_assert(got.result->kink_count == 0 && got.result->drift[0] == 0);
    options = defaults();
    options.lambda = 1e8;
    options.alpha = 0.1;
    got = fitted(signal, valley, options);
    cr_assert(got.result->kink_count == 0 && got.result->jump_count > 5);
    options.trend = THS_TREND_BROKEN;
    got = fitted(signal, valley, options);
    cr_assert(got.result->kink_count == 1 && got.result->jump_count == 1);
}

static double steep(double row)
{
    return 40 * row;
}

static double cooling(double row)
{
    return 3e4 * exp(-row / 150);
}

static double swell(double row)
{
    return 25 * sin(row / 130);
}

Test(trends, plain_ramps_and_curves_have_no_changes_with_or_without_noise)
{
    shape_fn *const shapes[] = {steep, cooling, swell};
    for (size_t i = 0; i < 2 * COUNT(shapes); i++) {
        struct outcome got = plainly_fitted(shapes[i / 2], (double)(i % 2), i);
        cr_assert(!got.result->jump_count && !got.result->kink_count && !got.result->outlier_count &&
                      got.error < 0.8,
                  "shape %zu: %zu jumps, %zu kinks, error %g", i, got.result->jump_count,
                  got.result->kink_count, got.error);
    }
}

Test(trends, a_random_walk_has_only_the_turns_that_shape_it)
{
    ths_matrix signal = sampled(steep, LENGTH, 0, 0);
    uint64_t seed = 4;
    for (size_t i = 1; i < LENGTH; i++)
        signal.data[i] = signal.data[i - 1] + random_normal(&seed);
    const ths_signal_result *result = fitted(signal, steep, defaults()).result;
    cr_assert(result->kink_count + result->jump_count >= 1 && result->kink_count + result->jump_count <= 6);
}

static double daily(double row)
{
    return 6 * sin(2 * PI * row / 31.7) + 3 * cos(6 * PI * row / 31.7) + 3 * (row >= 450);
}

Test(trends, a_season_is_found_with_the_step_under_it)
{
    struct outcome got = plainly_fitted(daily, 1, 3);
    cr_assert(fabs(got.result->period - 31.7) < 0.02 && got.error < 0.2, "%g, %g", got.result->period,
              got.error);
    cr_assert(got.result->jump_count == 1 && labs((long)got.result->jumps[0] - 450) <= 2);
    cr_assert_float_eq(got.result->season[100], daily(100), 0.4);
    ths_signal_options options = defaults();
    options.period = THS_PERIOD_NONE;
    cr_assert_null(fitted(sampled(daily, LENGTH, 1, 3), daily, options).result->season);
    options.period = 31.7;
    cr_assert_eq(fitted(sampled(daily, LENGTH, 1, 3), daily, options).result->period, 31.7);
}

static double switched(double row)
{
    return 8 * floor(fmod(row / 40, 2));
}

Test(trends, a_switch_keeps_its_jumps)
{
    const ths_signal_result *result = plainly_fitted(switched, 1, 5).result;
    cr_assert(result->jump_count == 19 && result->period == 0);
}

static double small_step(double row)
{
    return 1.5 * (row >= 120);
}

Test(trends, errors_and_intervals_hold_the_truth_as_often_as_they_say)
{
    int found = 0, sized = 0, placed = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        const ths_signal_result *result =
            fitted(sampled(small_step, 240, 1, seed), small_step, defaults()).result;
        if (result->jump_count != 1)
            continue;
        const ths_change *jump = result->jump_changes;
        found++;
        sized += fabs(jump->size - 1.5) < 2 * jump->error && fabs(jump->error - sqrt(2.0 / 120)) < 0.03;
        placed += jump->earliest <= 120 && jump->latest >= 120 && jump->latest - jump->earliest < 40;
    }
    cr_assert(found >= 54 && sized >= found - 8 && placed >= found - 8, "%d, %d, %d", found, sized, placed);
}

static double high_step(double row)
{
    return 8 * (row >= 400);
}

Test(trends, held_readings_count_once)
{
    ths_matrix signal = sampled(high_step, LENGTH, 1, 6);
    for (size_t i = 0; i < LENGTH; i++)
        signal.data[i] = signal.data[i / 8 * 8];
    const ths_signal_result *result = fitted(signal, high_step, defaults()).result;
    cr_assert(result->jump_count == 1 && result->jumps[0] == 400 && result->held == 700 && !result->missing);
}

static double turning(double row)
{
    return 50 * row + 90 * (row >= 500);
}

Test(trends, a_heading_that_turns_fast_has_only_its_true_jump)
{
    ths_matrix signal = sampled(turning, LENGTH, 3, 7);
    signal.data[200] += 180;
    for (size_t i = 0; i < LENGTH; i++)
        signal.data[i] = remainder(signal.data[i], 360);
    ths_signal_options options = defaults();
    options.modulo = 360;
    struct outcome got = fitted(signal, turning, options);
    cr_assert(got.result->jump_count == 1 && fabs(got.result->jump_changes->size - 90) < 2);
    for (size_t i = 0; i < LENGTH; i++)
        cr_assert(fabs(got.x[i]) <= 180 && fabs(remainder(got.x[i] - turning((double)i), 360)) < 2);
}

static double long_valley(double row)
{
    return 1e-3 * fabs(row - 50000) + 5 * (row >= 110003);
}

Test(trends, a_signal_that_is_searched_in_bins_keeps_its_places)
{
    const ths_signal_result *result =
        fitted(sampled(long_valley, 140000, 1, 8), long_valley, defaults()).result;
    cr_assert(result->jump_count == 1 && result->jumps[0] == 110003);
    cr_assert(result->kink_count == 1 && labs((long)result->kinks[0] - 50000) < 60);
}

static double irregular_steps(double row)
{
    return 3 * sin(square(floor(row / 150)));
}

Test(trends, the_gaps_in_a_long_signals_excerpt_are_no_slope)
{
    const ths_signal_result *result =
        fitted(sampled(irregular_steps, 200000, 0.2, 9), irregular_steps, defaults()).result;
    cr_assert(result->kink_count == 0 && result->drift[0] == 0, "%zu kinks", result->kink_count);
}
