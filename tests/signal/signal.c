#include "support/dense.h"

#include <criterion/criterion.h>

enum { LENGTH = 400, STEP = 250 };

static ths_matrix stepped(double drift, double height, double noise, uint64_t seed)
{
    ths_matrix signal = {.data = scratch(LENGTH, sizeof(double)), .rows = LENGTH, .columns = 1};
    for (size_t i = 0; i < LENGTH; i++)
        signal.data[i] = drift * (double)i + (i >= STEP) * height + noise * random_normal(&seed);
    return signal;
}

static ths_signal_options defaults(void)
{
    ths_signal_options options;
    ths_signal_options_init(&options);
    return options;
}

struct fit {
    double *x, mu, alpha;
    size_t missing, outliers, slow_jumps;
    double correlation, sigma_ratio, drift;
    char jumps[80];
};

static struct fit fit(ths_matrix in, ths_signal_options options)
{
    ths_matrix out = {
        .data = scratch(in.rows * in.columns, sizeof(double)), .rows = in.rows, .columns = in.columns};
    ths_signal_result *result;
    ths_error error = {0};
    cr_assert_eq(ths_smooth_signal(&in, &out, &options, &result, &error), THS_OK, "%s", error.message);
    struct fit got = {
        out.data,           result->mu,          result->alpha,       result->missing,  result->outlier_count,
        result->slow_jumps, result->correlation, result->sigma_ratio, result->drift[0], ""};
    for (size_t i = 0; i < MIN(result->jump_count, 10); i++)
        snprintf(got.jumps + strlen(got.jumps), 8, i ? " %zu" : "%zu", result->jumps[i]);
    ths_free(result);
    return got;
}

static void expect_jumps(ths_matrix in, ths_signal_options options, const char *jumps)
{
    struct fit got = fit(in, options);
    cr_assert_str_eq(got.jumps, jumps);
}

Test(signal, a_step_on_a_drift_gives_one_jump)
{
    static const double drifts[] = {0, 0.005, 0.05, 1};
    for (size_t i = 0; i < COUNT(drifts); i++)
        expect_jumps(stepped(drifts[i], 15, 1, i), defaults(), "250");
    expect_jumps(stepped(0.01, 1, 0, 1), defaults(), "250");
}

Test(signal, pure_noise_seldom_has_a_jump)
{
    int fooled = 0;
    for (uint64_t seed = 0; seed < 50; seed++)
        fooled += fit(stepped(0, 0, 1, seed), defaults()).jumps[0] != '\0';
    cr_assert_leq(fooled, 2);
}

Test(signal, an_enormous_outlier_spoils_nothing)
{
    ths_matrix signal = stepped(0, 8, 1, 1);
    signal.data[100] = 1e30;
    ths_signal_options options = defaults();
    struct fit got = fit(signal, options);
    cr_assert(strcmp(got.jumps, "250") == 0 && got.outliers == 1 && fabs(got.x[100]) < 0.4);
    options.outliers = THS_OUTLIERS_KEEP;
    got = fit(signal, options);
    cr_assert_str_eq(got.jumps, "100 101 250");
    cr_assert(fabs(got.x[99]) < 0.4 && fabs(got.x[101]) < 0.4 && fabs(got.x[300] - 8) < 0.4);
}

Test(signal, clean_quantised_and_saturated_data)
{
    expect_jumps(stepped(0, 0, 0, 1), defaults(), "");
    expect_jumps(stepped(0, 1e-9, 0, 1), defaults(), "250");
    ths_matrix quantised = stepped(0, 3, 0.25, 2), saturated = stepped(0, 30, 1, 3);
    for (size_t i = 0; i < LENGTH; i++) {
        quantised.data[i] = round(quantised.data[i]);
        saturated.data[i] = fmax(saturated.data[i], 10);
    }
    expect_jumps(quantised, defaults(), "250");
    expect_jumps(saturated, defaults(), "250");
}

Test(signal, units_and_offsets_do_not_matter_and_the_parameters_repeat_the_run)
{
    ths_matrix signal = stepped(0, 9, 1, 4);
    struct fit plain = fit(signal, defaults());
    for (size_t i = 0; i < LENGTH; i++)
        signal.data[i] = 1e-5 * signal.data[i] + 40;
    struct fit scaled = fit(signal, defaults());
    ths_signal_options options = defaults();
    options.mu = scaled.mu;
    options.alpha = scaled.alpha;
    struct fit repeated = fit(signal, options);
    for (size_t i = 0; i < LENGTH; i++)
        cr_assert(fabs((scaled.x[i] - 40) / 1e-5 - plain.x[i]) < 1e-6 &&
                  fabs(repeated.x[i] - scaled.x[i]) < 1e-12);
}

Test(signal, gaps_and_zero_weights_are_filled)
{
    ths_matrix signal = stepped(0, 5, 0.01, 5), weights = stepped(0, 0, 0, 0);
    for (size_t i = 0; i < LENGTH; i++)
        weights.data[i] = i == 30 ? 0 : 4;
    signal.data[0] = signal.data[1] = signal.data[LENGTH - 1] = NAN;
    signal.data[30] = 99;
    ths_signal_options options = defaults();
    options.weights = weights.data;
    for (options.method = THS_METHOD_EXACT; options.method <= THS_METHOD_BCD; options.method++) {
        struct fit got = fit(signal, options);
        cr_assert(got.missing == 4 && fabs(got.x[0]) + fabs(got.x[30]) + fabs(got.x[LENGTH - 1] - 5) < 0.05);
    }
}

Test(signal, limits_on_the_jumps)
{
    ths_matrix signal = stepped(0, 10, 0.1, 6);
    for (size_t i = 50; i < 53; i++)
        signal.data[i] += 2;
    ths_signal_options options = defaults();
    expect_jumps(signal, options, "50 53 250");
    options.max_jumps = 1;
    expect_jumps(signal, options, "250");
    options.max_jumps = 0;
    expect_jumps(signal, options, "");
    options = defaults();
    options.min_length = 140;
    expect_jumps(signal, options, "250");
}

Test(signal, equalising_lets_a_small_column_count)
{
    ths_matrix loud = stepped(0, 0, 1000, 7), small = stepped(0, 10, 1, 8);
    ths_matrix both = {.data = scratch(LENGTH, 2 * sizeof(double)), .rows = LENGTH, .columns = 2};
    for (size_t i = 0; i < LENGTH; i++) {
        both.data[2 * i] = loud.data[i];
        both.data[2 * i + 1] = small.data[i];
    }
    ths_signal_options options = defaults();
    cr_assert_null(strstr(fit(both, options).jumps, "250"));
    options.equalise = true;
    expect_jumps(both, options, "250");
}

Test(signal, bcd_ends_at_a_fixed_point)
{
    ths_matrix signal = stepped(0.002, 6, 0.3, 9);
    ths_signal_options options = defaults();
    options.method = THS_METHOD_BCD;
    options.mu = 0.05;
    options.alpha = 1;
    ths_image b = {.data = signal.data, .type = THS_TYPE_F64, .width = LENGTH, .height = 1, .channels = 1},
              x = b;
    x.data = fit(signal, options).x;
    uint8_t edges[2 * LENGTH] = {0};
    for (size_t i = 0; i + 1 < LENGTH; i++)
        edges[i] = link_size(&x, i) > options.mu;
    ths_image exact = dense_solve(&b, NULL, edges, 800);
    cr_assert(edges[STEP - 1] && largest_difference(&x, &exact) < 1e-8);
}

Test(signal, bcd_finds_a_step_of_five_deviations_without_parameters)
{
    ths_signal_options options = defaults();
    options.method = THS_METHOD_BCD;
    int found = 0;
    for (uint64_t seed = 0; seed < 10; seed++)
        found += strstr(fit(stepped(0, 5, 1, seed), options).jumps, "250") != NULL;
    cr_assert_geq(found, 8);
}

Test(signal, a_callers_prices_keep_a_spike_unless_asked)
{
    ths_matrix signal = stepped(0, 8, 1, 1);
    signal.data[100] = 20;
    ths_signal_options options = defaults();
    options.lambda = 1e4;
    expect_jumps(signal, options, "100 101 250");
    options.outliers = THS_OUTLIERS_DROP;
    expect_jumps(signal, options, "250");
}

Test(signal, a_noisy_stretch_is_measured_and_has_no_jumps)
{
    ths_matrix signal = stepped(0, 6, 1, 11);
    for (size_t i = 60; i < 160; i++)
        signal.data[i] *= 5;
    struct fit got = fit(signal, defaults());
    cr_assert(strcmp(got.jumps, "250") == 0 && fabs(got.sigma_ratio - 5) < 1.5, "%s, %g", got.jumps,
              got.sigma_ratio);
}

Test(signal, correlated_noise_is_not_followed)
{
    ths_matrix signal = stepped(0, 0, 0.8, 12);
    for (size_t i = 1; i < LENGTH; i++)
        signal.data[i] += 0.6 * signal.data[i - 1];
    for (size_t i = STEP; i < LENGTH; i++)
        signal.data[i] += 8;
    struct fit got = fit(signal, defaults());
    cr_assert(strcmp(got.jumps, "250") == 0 && fabs(got.correlation - 0.6) < 0.16 &&
              fabs(got.x[10] - got.x[200]) < 0.01);
}

Test(signal, a_slow_step_is_one_jump_and_a_ramp)
{
    ths_matrix signal = stepped(0, 0, 1, 13);
    for (size_t i = STEP - 5; i < LENGTH; i++)
        signal.data[i] += 3 * fmin((double)i - STEP + 6, 11);
    struct fit got = fit(signal, defaults());
    cr_assert(!strchr(got.jumps, ' ') && labs(strtol(got.jumps, NULL, 10) - STEP) <= 1 && got.slow_jumps == 1,
              "%s", got.jumps);
    cr_assert_float_eq(got.x[STEP], 18, 2);
}

Test(signal, drift_is_per_unit_of_time_in_either_direction)
{
    for (int direction = -1; direction <= 1; direction += 2) {
        ths_matrix signal = stepped(0, 6, 1, 14);
        double times[LENGTH];
        for (size_t i = 0; i < LENGTH; i++) {
            times[i] = direction * (7.0 * (double)i + 5000 * (i >= 100));
            signal.data[i] += 0.004 * times[i];
        }
        ths_signal_options options = defaults();
        cr_assert(strstr(fit(signal, options).jumps, "100"));
        options.times = times;
        struct fit got = fit(signal, options);
        cr_assert(strcmp(got.jumps, "250") == 0 && fabs(got.drift - 0.004) < 1e-4, "%s, %g", got.jumps,
                  got.drift);
        times[5] = times[50];
        cr_assert_eq(ths_smooth_signal(&signal, &signal, &options, NULL, NULL), THS_ERROR_DATA);
    }
}

Test(signal, a_clean_square_wave_has_all_its_jumps)
{
    ths_matrix signal = stepped(0, 0, 0, 0);
    for (size_t i = 0; i < LENGTH; i++)
        signal.data[i] = (double)(i / 50 % 2);
    expect_jumps(signal, defaults(), "50 100 150 200 250 300 350");
}

Test(signal, a_sigma_far_too_low_makes_no_outliers_of_all)
{
    ths_signal_options options = defaults();
    options.sigma = 0.1;
    cr_assert_eq(
        fit((ths_matrix){.data = (double[]){1.6, -1, -0.5, 0.2, 0.7, -1.2, 1.6, 1}, .rows = 8, .columns = 1},
            options)
            .outliers,
        0);
}

Test(signal, a_run_of_overloads_spoils_nothing)
{
    ths_matrix signal = stepped(0, 8, 1, 1);
    for (size_t i = 50; i < 54; i++)
        signal.data[i] = 9.9e37;
    struct fit got = fit(signal, defaults());
    cr_assert(strcmp(got.jumps, "50 54 250") == 0 && got.drift == 0 && fabs(got.x[300] - 8) < 0.4, "%s",
              got.jumps);
}
