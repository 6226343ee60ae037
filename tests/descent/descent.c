/* What must hold for every picture and setting. */
#include "support/dense.h"

#include <criterion/criterion.h>

static ths_image_result *smooth(const ths_image *b, const ths_image *x, ths_image_options *options)
{
    ths_image_result *result;
    ths_error error = {0};
    options->energies = true;
    options->edges = scratch(2, b->width * b->height);
    cr_assert_eq(ths_smooth_image(b, x, options, &result, &error), THS_OK, "%s", error.message);
    return result;
}

static void check_fixed_point(const ths_image *b, const ths_image *x, const ths_image_options *options)
{
    ths_image exact = dense_solve(b, NULL, options->edges, 2 / (options->alpha * square(options->mu)));
    cr_assert_leq(largest_difference(x, &exact), 2e-5);
    for (size_t link = 0; link < 2 * b->width * b->height; link++) {
        double size = link_size(&exact, link);
        cr_assert(fabs(size - options->mu) < 4e-5 || options->edges[link] == (size > options->mu));
    }
}

static void check_within_range(const ths_image *b, const ths_image *x)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < sample_count(b); i++) {
        low = fmin(low, image_get(b, i));
        high = fmax(high, image_get(b, i));
    }
    for (size_t i = 0; i < sample_count(b); i++)
        cr_assert(image_get(x, i) >= low - 2e-5 && image_get(x, i) <= high + 2e-5);
}

Test(descent, falls_to_a_fixed_point_within_the_range)
{
    uint64_t seed = 7;
    for (int trial = 0; trial < 72; trial++) {
        size_t width = 1 + random_bits(&seed) % 40, height = 1 + random_bits(&seed) % 12;
        ths_image b = drawing(width, height, 1 + trial % 4, 0.1 * random_uniform(&seed), seed),
                  x = blank_like(&b);
        ths_image_options options =
            options_with(0.0005 * pow(400, random_uniform(&seed)), 10 + 30 * (trial % 7));
        options.start = (ths_start)(trial % 3);
        options.solver = (ths_solver)(trial / 3 % 4);
        options.round = trial % 2;
        options.effort = trial % 5 ? THS_EFFORT_NORMAL : THS_EFFORT_BEST;
        ths_image_result *result = smooth(&b, &x, &options);
        cr_assert(result->converged);
        for (size_t step = 1; step < result->steps; step++)
            cr_assert_leq(result->energy_by_step[step], result->energy_by_step[step - 1] * (1 + 1e-5));
        cr_assert_float_eq(result->energy, plain_energy(&x, &b, options.mu, options.alpha),
                           1e-4 * (1 + result->energy));
        check_fixed_point(&b, &x, &options);
        check_within_range(&b, &x);
        ths_free(result);
    }
}

Test(descent, a_constant_stays_constant)
{
    ths_image b = blank_image(300, 40, 3, THS_TYPE_U8), x = blank_like(&b);
    memset(b.data, 77, image_bytes(&b));
    ths_image_options options = options_with(0.05, 20);
    ths_image_result *result = smooth(&b, &x, &options);
    cr_assert(result->cuts == 0 && largest_difference(&x, &b) == 0);
    ths_free(result);
}

Test(descent, threads_change_nothing)
{
    ths_image b = drawing(520, 270, 3, 0.08, 3), one = blank_like(&b), several = blank_like(&b);
    for (int strength = 0; strength < 3; strength++) {
        ths_image_options options = options_with(0.05 / pow(8, strength), 40);
        options.round = strength == 1;
        options.control.threads = 1;
        ths_free(smooth(&b, &one, &options));
        options.control.threads = 5;
        ths_free(smooth(&b, &several, &options));
        cr_assert_eq(largest_difference(&one, &several), 0);
    }
}

static double energy_from(const ths_image *b, double mu, double alpha, ths_start start, ths_effort effort)
{
    ths_image x = blank_like(b);
    ths_image_options options = options_with(mu, alpha);
    options.start = start;
    options.effort = effort;
    ths_free(smooth(b, &x, &options));
    return plain_energy(&x, b, mu, alpha);
}

Test(descent, better_starts_end_lower)
{
    ths_image b = drawing(120, 90, 3, 0.05, 4);
    double searched = energy_from(&b, 0.05, 20, THS_START_SEARCH, THS_EFFORT_NORMAL);
    cr_assert_lt(searched, 0.8 * energy_from(&b, 0.05, 20, THS_START_ZERO, THS_EFFORT_NORMAL));
    cr_assert_lt(searched, 0.8 * energy_from(&b, 0.05, 20, THS_START_INPUT, THS_EFFORT_NORMAL));
    cr_assert_lt(energy_from(&b, 0.05, 20, THS_START_SEARCH, THS_EFFORT_FAST), 1.15 * searched);
    cr_assert_leq(energy_from(&b, 0.05, 20, THS_START_SEARCH, THS_EFFORT_BEST), 1.001 * searched);
}

/* Patches settle at different levels on a ramp, and the search cannot wait for a huge lambda. */
Test(descent, a_ramp_gets_no_edges_from_the_search)
{
    ths_image b = blank_image(600, 8, 1, THS_TYPE_F64), x = blank_like(&b);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, (double)(i % 600) / 4000);
    for (int power = 3; power <= 9; power += 3) {
        ths_image_options options = options_with(sqrt(2 / pow(10, power)), 1);
        ths_image_result *result = smooth(&b, &x, &options);
        cr_assert(result->converged && result->cuts == 0, "lambda 1e%d: %zu cuts", power, result->cuts);
        ths_free(result);
    }
}

Test(descent, max_steps_stops_it)
{
    ths_image b = drawing(30, 20, 1, 0.05, 5), x = blank_like(&b);
    ths_image_options options = options_with(0.01, 200);
    options.start = THS_START_ZERO;
    options.max_steps = 1;
    ths_image_result *result = smooth(&b, &x, &options);
    ths_image blur = dense_solve(&b, NULL, scratch(2, 600), 100);
    cr_assert(!result->converged && result->steps == 1 && result->solver == THS_SOLVER_FFT);
    cr_assert_leq(largest_difference(&x, &blur), 2e-5);
    ths_free(result);
}

/* The global minimum is the best of the solves for every omega. */
static double least_energy(const ths_image *b, double mu, double alpha)
{
    static const size_t links[] = {0, 1, 3, 4, 6, 7, 8}; /* of 3 x 2 pixels */
    double least = INFINITY;
    for (unsigned omega = 0; omega < 1U << COUNT(links); omega++) {
        uint8_t edges[12] = {0};
        for (size_t i = 0; i < COUNT(links); i++)
            edges[links[i]] = omega >> i & 1;
        ths_image x = dense_solve(b, NULL, edges, 2 / (alpha * mu * mu));
        least = fmin(least, plain_energy(&x, b, mu, alpha));
    }
    return least;
}

Test(descent, the_bound_lies_just_under_the_global_minimum)
{
    double bounds = 0, minima = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        ths_image b = drawing(3, 2, 1 + (int)(seed % 3), 0.15, seed), x = blank_like(&b);
        ths_image_options options = options_with(0.05, 10 + 3 * (double)seed);
        options.effort = THS_EFFORT_BEST;
        ths_image_result *result = smooth(&b, &x, &options);
        double least = least_energy(&b, options.mu, options.alpha);
        cr_assert(result->lower_bound <= least && least <= result->energy * (1 + 1e-5));
        bounds += result->lower_bound;
        minima += least;
        ths_free(result);
    }
    cr_assert_gt(bounds, 0.9 * minima);
}

Test(descent, the_bound_per_channel_lies_just_under_the_sum_of_their_minima)
{
    ths_image b = drawing(3, 2, 3, 0.15, 1), x = blank_like(&b);
    ths_image_options options = options_with(0.05, 60);
    options.effort = THS_EFFORT_BEST;
    options.per_channel = true;
    double least = 0;
    for (int c = 0; c < b.channels; c++) {
        ths_image one = blank_image(b.width, b.height, 1, THS_TYPE_F64);
        for (size_t i = 0; i < sample_count(&one); i++)
            ((double *)one.data)[i] = ((double *)b.data)[3 * i + c];
        least += least_energy(&one, options.mu, options.alpha);
    }
    ths_image_result *result = smooth(&b, &x, &options);
    cr_assert(0.9 * least < result->lower_bound && result->lower_bound <= least);
    ths_free(result);
}

Test(descent, a_mu_under_the_rounding_of_float_still_gives_a_sound_energy)
{
    ths_image b = drawing(40, 30, 3, 0.05, 6);
    cr_assert_leq(energy_from(&b, 1e-8, 1e15, THS_START_SEARCH, THS_EFFORT_NORMAL), 1.01 * (2 * 1200 - 70));
}

/* Half the gradient of the energy at a pixel of a grey picture whose sides are joined. */
static double periodic_residual(const ths_image *b, const ths_image *x, const ths_image_options *options,
                                size_t pixel)
{
    size_t width = b->width, pixels = width * b->height, column = pixel % width;
    size_t left = pixel - column + (column + width - 1) % width,
           right = pixel - column + (column + 1) % width;
    size_t above = (pixel + pixels - width) % pixels, below = (pixel + width) % pixels;
    const size_t neighbours[][2] = {
        {left, left}, {right, pixel}, {above, pixels + above}, {below, pixels + pixel}};
    double pull = 0;
    for (size_t i = 0; i < COUNT(neighbours); i++)
        if (!options->edges[neighbours[i][1]])
            pull += image_get(x, pixel) - image_get(x, neighbours[i][0]);
    return image_get(x, pixel) - image_get(b, pixel) + ths_lambda(options->mu, options->alpha) * pull;
}

/* With this much noise, a search cuts each copy of a seam in its own way. */
Test(descent, a_wrapped_picture_solves_the_periodic_system)
{
    for (uint64_t seed = 1; seed <= 6; seed++) {
        ths_image b = drawing(250, 70, 1, 0.03 * (double)seed, seed), x = blank_like(&b);
        ths_image_options options = options_with(0.02, 100);
        options.wrap = THS_WRAP_XY;
        ths_free(smooth(&b, &x, &options));
        double worst = 0;
        for (size_t pixel = 0; pixel < sample_count(&b); pixel++)
            worst = fmax(worst, fabs(periodic_residual(&b, &x, &options, pixel)));
        cr_expect_leq(worst, 0.02, "seed %d: %g", (int)seed, worst);
    }
}

/* Constant along the columns, with one cut in the middle and one at the seam. */
Test(descent, a_wrapped_energy_counts_each_link_once)
{
    ths_image b = blank_image(50, 9, 1, THS_TYPE_F64), x = blank_like(&b);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i, i % 50 < 20 ? 0.1 : 0.9);
    ths_image_options options = options_with(0.05, 100);
    options.wrap = THS_WRAP_XY;
    ths_image_result *result = smooth(&b, &x, &options);
    cr_assert_float_eq(result->energy, 2 * 9, 1e-3);
    ths_free(result);
}
