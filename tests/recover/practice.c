/* Signs, intercepts, unknown noise, doubt, and matrices that are large or not stored. */
#include "base/view.h"
#include "support/dense.h"
#include "support/problems.h"

#include <criterion/criterion.h>

enum { BLUR_SIZE = 80, LONG_SIZE = 1200, BLUR_REACH = 12 };

static ths_recover_options with_sigma(double sigma)
{
    ths_recover_options options;
    ths_recover_options_init(&options);
    options.sigma = sigma;
    return options;
}

/* Spikes of 1 at 20, 26 and 55, under a Gaussian. */
static struct sparse_problem blurred_spikes(double width, double noise)
{
    struct sparse_problem problem = sparse_problem(BLUR_SIZE, BLUR_SIZE, 0, 0, 1);
    for (size_t i = 0; i < BLUR_SIZE; i++)
        for (size_t j = 0; j < BLUR_SIZE; j++)
            *matrix_at(&problem.a, i, j) = exp(-square(((double)i - (double)j) / width) / 2);
    problem.truth[20] = problem.truth[26] = problem.truth[55] = 1;
    measure_truth(&problem);
    uint64_t seed = 5;
    for (size_t i = 0; i < BLUR_SIZE; i++)
        problem.b[i] += noise * random_normal(&seed);
    return problem;
}

Test(practice, a_spectrum_on_a_baseline_with_unknown_noise)
{
    struct sparse_problem problem = blurred_spikes(3, 0.01);
    for (size_t i = 0; i < BLUR_SIZE; i++)
        problem.b[i] += 40;
    ths_recover_options options = with_sigma(0);
    options.nonnegative = options.intercept = options.estimate_sigma = true;
    ths_recover_result *result = recover(&problem, options);
    cr_assert(result->sparse && result->support_count == 3 && recovery_error(&problem) < 0.02);
    cr_assert(fabs(result->intercept - 40) < 0.01 && fabs(result->sigma - 0.01) < 0.003);
    ths_free(result);
}

Test(practice, no_entry_is_negative_even_if_the_truth_is)
{
    struct sparse_problem problem = blurred_spikes(3, 0);
    problem.truth[55] = -1;
    measure_truth(&problem);
    ths_recover_options options = with_sigma(0.01);
    options.nonnegative = true;
    ths_recover_result *result = recover(&problem, options);
    for (size_t j = 0; j < BLUR_SIZE; j++)
        cr_assert_geq(problem.x[j], 0);
    cr_assert(!result->sparse && result->doubt);
    ths_free(result);
}

Test(practice, a_wide_blur_is_doubted)
{
    struct sparse_problem problem = blurred_spikes(12, 0.1);
    ths_recover_result *result = recover(&problem, with_sigma(0.1));
    cr_assert(!result->sparse && strstr(result->doubt, "not stable"));
    ths_free(result);
}

Test(practice, lagged_steps_come_back_as_one_entry_each)
{
    enum { SIZE = 1000 };
    static const size_t places[] = {100, 250, 290, 500, 530, 750};
    struct sparse_problem problem = sparse_problem(SIZE, SIZE, 0, 0, 1);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t j = 0; j < SIZE; j++)
            *matrix_at(&problem.a, i, j) = i < j ? 0 : -expm1(-(double)(i - j + 1) / 25);
    for (size_t k = 0; k < COUNT(places); k++)
        problem.truth[places[k]] = k % 2 ? -0.6 : 0.9;
    for (uint64_t draw = 0; draw < 3; draw++) {
        uint64_t seed = draw;
        measure_truth(&problem);
        for (size_t i = 0; i < SIZE; i++)
            problem.b[i] += 0.02 * random_normal(&seed);
        ths_free(recover(&problem, with_sigma(0.02)));
        size_t entries = 0;
        for (size_t j = 0; j < SIZE; j++)
            entries += problem.x[j] != 0;
        cr_expect_eq(entries, COUNT(places));
    }
}

Test(practice, errors_are_those_of_least_squares_on_the_support)
{
    struct sparse_problem problem = blurred_spikes(3, 0.01);
    ths_recover_result *result = recover(&problem, with_sigma(0.01));
    cr_assert_eq(result->support_count, 3);
    double system[3][6] = {{[3] = 1}, {[4] = 1}, {[5] = 1}};
    for (size_t k = 0; k < 9; k++)
        for (size_t i = 0; i < BLUR_SIZE; i++)
            system[k / 3][k % 3] += *matrix_at(&problem.a, i, result->support[k / 3]) *
                                    *matrix_at(&problem.a, i, result->support[k % 3]);
    eliminate(&system[0][0], 3, 3);
    for (size_t k = 0; k < 3; k++)
        cr_assert_float_eq(result->errors[k], 0.01 * sqrt(system[k][3 + k]), 1e-9);
    ths_free(result);
}

static bool multiply(void *matrix, const double *x, double *y)
{
    const ths_matrix *a = matrix;
    for (size_t i = 0; i < a->rows; i++) {
        y[i] = 0;
        for (size_t j = 0; j < a->columns; j++)
            y[i] += a->data[i * a->columns + j] * x[j];
    }
    return true;
}

static bool multiply_transposed(void *matrix, const double *y, double *x)
{
    const ths_matrix *a = matrix;
    memset(x, 0, a->columns * sizeof(double));
    for (size_t i = 0; i < a->rows; i++)
        for (size_t j = 0; j < a->columns; j++)
            x[j] += a->data[i * a->columns + j] * y[i];
    return true;
}

static ths_operator compressed(const ths_matrix *a)
{
    size_t count = a->rows * a->columns, *starts = scratch(a->columns + 1, sizeof(size_t)),
           *indices = scratch(count, sizeof(size_t));
    double *values = scratch(count, sizeof(double));
    for (size_t at = 0; at < count; at++) {
        indices[at] = a->rows - 1 - at % a->rows;
        values[at] = *matrix_at(a, indices[at], at / a->rows);
        starts[at / a->rows + 1] = at + 1;
    }
    return (ths_operator){a->rows, a->columns, starts, indices, .values = values};
}

/* The larger takes the pursuit, and the smaller is made whole for the paper's algorithm. */
Test(practice, every_form_of_a_gives_the_truth_with_an_intercept)
{
    for (size_t rows = 40; rows <= 400; rows *= 10) {
        struct sparse_problem problem = sparse_problem(rows, 2 * rows, 6, 0, 2);
        ths_recover_options options = with_sigma(0);
        options.intercept = true;
        for (size_t i = 0; i < rows; i++)
            problem.b[i] += 25;
        ths_free(recover(&problem, options));
        cr_assert_lt(recovery_error(&problem), 1e-12);
        const ths_operator forms[] = {
            compressed(&problem.a),
            {rows, 2 * rows, .apply = multiply, .apply_transposed = multiply_transposed, .user = &problem.a}};
        for (size_t i = 0; i < COUNT(forms); i++) {
            ths_recover_result *result;
            memset(problem.x, 0, 2 * rows * sizeof(double));
            cr_assert_eq(ths_recover_operator(&forms[i], problem.b, problem.x, &options, &result, NULL),
                         THS_OK);
            cr_assert(result->sparse && result->support_count == 6 && recovery_error(&problem) < 1e-12 &&
                      fabs(result->intercept - 25) < 1e-11);
            for (size_t k = 0; k < result->support_count; k++)
                cr_assert_gt(fabs(problem.x[result->support[k]]), result->mu_by_step[result->steps - 1]);
            ths_free(result);
        }
    }
}

/* A Gaussian of width 3 over LONG_SIZE samples. It is its own transpose. */
static bool convolve(void *user, const double *from, double *to)
{
    (void)user;
    memset(to, 0, LONG_SIZE * sizeof(double));
    double taps[BLUR_REACH + 1];
    for (int k = 0; k <= BLUR_REACH; k++)
        taps[k] = exp(-square(k / 3.0) / 2);
    for (int j = 0; j < LONG_SIZE; j++)
        for (int i = MAX(j - BLUR_REACH, 0); from[j] != 0 && i <= MIN(j + BLUR_REACH, LONG_SIZE - 1); i++)
            to[i] += taps[abs(i - j)] * from[j];
    return true;
}

/* Each group of three spikes blurs into one bump, which a greedy fit explains with the wrong columns. */
static void check_groups_are_resolved(int period, int gap, double noise)
{
    double truth[LONG_SIZE] = {0}, b[LONG_SIZE], x[LONG_SIZE];
    uint64_t seed = 3;
    for (int start = 30; start < LONG_SIZE - 40; start += period)
        for (int k = 0; k < 3; k++)
            truth[start + gap * k] = 1 + random_uniform(&seed);
    convolve(NULL, truth, b);
    for (int i = 0; i < LONG_SIZE; i++)
        b[i] += noise * random_normal(&seed);
    ths_operator a = {LONG_SIZE, LONG_SIZE, .apply = convolve, .apply_transposed = convolve};
    ths_recover_options options = with_sigma(noise);
    cr_assert_eq(ths_recover_operator(&a, b, x, &options, NULL, NULL), THS_OK);
    for (int j = 0; j < LONG_SIZE; j++)
        cr_assert_float_eq(x[j], truth[j], 0.05, "x[%d] is %g, not %g", j, x[j], truth[j]);
}

Test(practice, every_cluster_of_a_long_signal_is_resolved)
{
    check_groups_are_resolved(60, 4, 0.003);
}

/* The greedy fit has so many entries that their neighbours are all the columns. */
Test(practice, clusters_are_resolved_where_they_crowd)
{
    check_groups_are_resolved(30, 5, 0.001);
}

static bool refuse(void *user, const double *from, double *to)
{
    (void)user;
    *to = *from;
    return false;
}

Test(practice, a_bad_operator_is_refused)
{
    double b[] = {1, 2}, x[2];
    ths_operator a = {2, 2, (size_t[]){0, 1, 2}, (size_t[]){0, 2}, .values = b};
    cr_assert_eq(ths_recover_operator(&a, b, x, NULL, NULL, NULL), THS_ERROR_DATA);
    a = (ths_operator){2, 2, .apply = refuse};
    cr_assert_eq(ths_recover_operator(&a, b, x, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
    a.apply_transposed = refuse;
    cr_assert_eq(ths_recover_operator(&a, b, x, NULL, NULL, NULL), THS_ERROR_CANCELLED);
}
