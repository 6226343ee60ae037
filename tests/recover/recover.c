#include "recover/paper/least_l1.h"
#include "support/dense.h"
#include "support/problems.h"

#include <criterion/criterion.h>

static ths_recover_options defaults(void)
{
    ths_recover_options options;
    ths_recover_options_init(&options);
    return options;
}

static void expect_truth(const struct sparse_problem *problem, size_t count, double tolerance)
{
    ths_recover_result *result = recover(problem, defaults());
    cr_assert(result->sparse && result->support_count == count, "%zu entries", result->support_count);
    cr_assert_lt(recovery_error(problem), tolerance);
    for (size_t k = 0; k < count; k++)
        cr_assert_neq(problem->truth[result->support[k]], 0);
    ths_free(result);
}

Test(recover, finds_the_truth_to_rounding)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct sparse_problem problem = sparse_problem(40, 200, 2 + seed, 0, seed);
        expect_truth(&problem, 2 + seed, 1e-14);
    }
}

Test(recover, awkward_columns_and_rows)
{
    struct sparse_problem problem = sparse_problem(32, 100, 5, 0, 1);
    for (size_t i = 0; i < 32; i++) {
        for (size_t j = 0; j < 100; j++)
            *matrix_at(&problem.a, i, j) =
                i == 31 ? 2 * *matrix_at(&problem.a, 0, j)
                        : *matrix_at(&problem.a, i, j) * pow(10, (double)(j % 9) - 4) * (i == 5 ? 1e-9 : 1);
        *matrix_at(&problem.a, i, 0) = 0;
        *matrix_at(&problem.a, i, 50) = -3 * *matrix_at(&problem.a, i, 9);
    }
    measure_truth(&problem);
    expect_truth(&problem, 5, 1e-7);
}

Test(recover, tall_systems_and_a_zero_side)
{
    struct sparse_problem tall = sparse_problem(30, 20, 3, 0, 2), zero = sparse_problem(10, 30, 0, 0, 3);
    expect_truth(&tall, 3, 1e-14);
    zero.x[4] = 1;
    ths_recover_result *result = recover(&zero, defaults());
    cr_assert(result->sparse && result->support_count == 0 && zero.x[4] == 0);
    ths_free(result);
}

Test(recover, data_that_was_rounded_when_saved)
{
    struct sparse_problem single = sparse_problem(40, 200, 6, 0, 4),
                          printed = sparse_problem(40, 200, 6, 0, 5);
    for (size_t i = 0; i < 40; i++) {
        single.b[i] = (float)single.b[i];
        printed.b[i] = round(printed.b[i] * 1e6) / 1e6;
    }
    expect_truth(&single, 6, 1e-6);
    expect_truth(&printed, 6, 1e-5);
}

Test(recover, refuses_what_has_no_answer)
{
    struct sparse_problem problem = sparse_problem(30, 20, 3, 0.1, 6);
    ths_error error;
    cr_assert_eq(ths_recover(&problem.a, problem.b, problem.x, NULL, NULL, &error), THS_ERROR_DATA);
    cr_assert(strstr(error.message, "sigma"));
    ths_recover_options options = defaults();
    options.sigma = 1e-4;
    ths_recover_result *result = recover(&problem, options);
    cr_assert_not(result->sparse);
    ths_free(result);
    problem.a.data[41] = NAN;
    cr_assert_eq(ths_recover(&problem.a, problem.b, problem.x, NULL, NULL, &error), THS_ERROR_DATA);
    cr_assert(strstr(error.message, "row 3, column 2"));
}

Test(recover, a_hopeless_problem_says_so_and_threads_change_nothing)
{
    struct sparse_problem one = sparse_problem(32, 300, 30, 0, 7),
                          several = sparse_problem(32, 300, 30, 0, 7);
    ths_recover_options options = defaults();
    options.restarts = 40;
    options.control.threads = 1;
    ths_free(recover(&one, options));
    options.control.threads = 3;
    ths_recover_result *result = recover(&several, options);
    cr_assert(!result->sparse && result->restarts == 40 && result->residual < 1e-9);
    for (size_t j = 0; j < 300; j++)
        cr_assert_eq(one.x[j], several.x[j]);
    ths_free(result);
}

Test(recover, restarts_rescue_failures)
{
    int plain = 0, restarted = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct sparse_problem problem = sparse_problem(32, 128, 10, 0, seed);
        ths_recover_options options = defaults();
        ths_free(recover(&problem, options));
        restarted += recovery_error(&problem) < 1e-9;
        options.restarts = 0;
        ths_free(recover(&problem, options));
        plain += recovery_error(&problem) < 1e-9;
    }
    cr_assert_gt(restarted, plain + 1);
}

/* Solves (alpha A^T A + diag(ridge)) x = alpha A^T b. */
static double *ridge_solve(const struct sparse_problem *problem, double alpha, const double *ridge)
{
    size_t n = problem->a.columns;
    double *rows = scratch(n * (n + 1), sizeof(double)), *x = scratch(n, sizeof(double));
    for (size_t j = 0; j < n; j++) {
        rows[j * (n + 1) + j] = ridge[j];
        for (size_t k = 0; k <= n; k++)
            for (size_t i = 0; i < problem->a.rows; i++)
                rows[j * (n + 1) + k] += alpha * *matrix_at(&problem->a, i, j) *
                                         (k < n ? *matrix_at(&problem->a, i, k) : problem->b[i]);
    }
    eliminate(rows, n, 1);
    for (size_t j = 0; j < n; j++)
        x[j] = rows[j * (n + 1) + n];
    return x;
}

Test(recover, with_noise_it_is_least_squares_on_the_true_support)
{
    struct sparse_problem problem = sparse_problem(40, 100, 6, 0.05, 8);
    double ridge[100];
    for (size_t j = 0; j < 100; j++)
        ridge[j] = problem.truth[j] != 0 ? 0 : 1e18;
    ths_recover_options options = defaults();
    options.sigma = 0.05;
    ths_free(recover(&problem, options));
    problem.truth = ridge_solve(&problem, 1, ridge);
    cr_assert_lt(recovery_error(&problem), 1e-10);
}

static struct sparse_problem with_unit_columns(void)
{
    struct sparse_problem problem = sparse_problem(24, 60, 3, 0, 9);
    for (size_t i = 0; i < (size_t)24 * 60; i++)
        problem.a.data[i] = copysign(1 / sqrt(24), problem.a.data[i]);
    problem.truth[40] = 0.15; /* under the last mu */
    measure_truth(&problem);
    return problem;
}

Test(recover, at_a_given_mu_it_is_a_fixed_point_and_weights_shrink_less)
{
    struct sparse_problem problem = with_unit_columns();
    ths_recover_options options = defaults();
    options.alpha = 500;
    options.mu = 0.2;
    options.restarts = 0;
    ths_recover_result *result = recover(&problem, options);
    for (size_t i = 1; i < result->steps; i++)
        cr_assert(result->mu_by_step[i] < result->mu_by_step[i - 1] ||
                  result->energy_by_step[i] <= result->energy_by_step[i - 1]);
    double ridge[60], unweighted = problem.x[40];
    for (size_t j = 0; j < 60; j++)
        ridge[j] = fabs(problem.x[j]) > options.mu ? 0 : 2 / square(options.mu);
    problem.truth = ridge_solve(&problem, options.alpha, ridge);
    cr_assert_lt(recovery_error(&problem), 1e-10);
    ths_free(result);
    options.weighted = true;
    ths_free(recover(&problem, options));
    cr_assert(problem.x[40] > 1.2 * unweighted && problem.x[40] < 0.15);
}

/* With two rows the least L1 norm is reached on some pair of columns. */
Test(recover, the_start_has_the_least_l1_norm)
{
    enum { COLUMNS = 12 };
    static atomic_bool never;
    struct sparse_problem given = sparse_problem(2, COLUMNS, 5, 0, 10);
    struct problem problem;
    struct arena arena = {0};
    cr_assert(algebra_load(NULL) == THS_OK &&
              problem_prepare(&problem, &(struct task){.matrix = &given.a, .b = given.b}, &arena, NULL) ==
                  THS_OK);
    least_l1(&problem, NULL, given.x, scratch(least_l1_room(problem.q), sizeof(double)), &never);
    double norm = 0, least = INFINITY, *c = problem.c;
    for (int j = 0; j < COLUMNS; j++) {
        norm += fabs(given.x[j]);
        for (int k = 0; k < j; k++) {
            const double *p = dense_column(problem.q, j), *q = dense_column(problem.q, k);
            least = fmin(least, (fabs(c[0] * q[1] - c[1] * q[0]) + fabs(p[0] * c[1] - p[1] * c[0])) /
                                    fabs(p[0] * q[1] - p[1] * q[0]));
        }
    }
    cr_assert_float_eq(norm / least, 1, 1e-3);
    arena_free(&arena);
}

Test(recover, the_plain_algorithm_does_not_fit_the_noise)
{
    struct sparse_problem problem = sparse_problem(120, 300, 5, 0.1, 11);
    ths_recover_options options = defaults();
    options.sigma = 0.1;
    options.restarts = 0;
    ths_recover_result *result = recover(&problem, options);
    cr_assert(result->sparse && result->support_count <= 6);
    ths_free(result);
}
