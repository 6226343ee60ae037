#include "support/dense.h"

#include <criterion/criterion.h>

/* The guide fixes omega, so a call is one linear solve. */
static void check_against_dense(ths_solver solver, size_t width, size_t height, int channels, bool weighted,
                                double lambda)
{
    uint64_t seed = width;
    ths_image b = drawing(width, height, channels, 0.1, seed),
              guide = drawing(width, height, 1, 0.08, seed + 1);
    ths_image mask = blank_image(width, height, 1, THS_TYPE_F64), x = blank_like(&b);
    for (size_t i = 0; i < width * height; i++)
        image_put(&mask, i, 0.01 + 0.99 * random_uniform(&seed));
    ths_image_options options = options_with(sqrt(0.02 / lambda), 100);
    options.solver = solver;
    options.guide = &guide;
    options.mask = weighted ? &mask : NULL;
    options.edges = scratch(2, width * height);
    ths_image_result *result;
    cr_assert_eq(ths_smooth_image(&b, &x, &options, &result, NULL), THS_OK);
    ths_image exact = dense_solve(&b, weighted ? mask.data : NULL, options.edges, lambda);
    cr_assert(result->converged && result->solver == solver);
    cr_assert_leq(largest_difference(&x, &exact), 2e-5, "solver %d, %zu x %zu x %d, lambda %g", solver, width,
                  height, channels, lambda);
    ths_free(result);
}

Test(solvers, each_matches_a_dense_solve)
{
    static const size_t sizes[][2] = {{1, 1}, {1, 70}, {67, 1}, {2, 2}, {33, 9}, {5, 66}};
    for (ths_solver solver = THS_SOLVER_ITERATIVE; solver <= THS_SOLVER_CHOLMOD; solver++)
        for (size_t i = 0; i < 2 * COUNT(sizes); i++) {
            check_against_dense(solver, sizes[i / 2][0], sizes[i / 2][1], 1 + (int)(i / 2 % 4), i % 2, 10);
            check_against_dense(solver, sizes[i / 2][0], sizes[i / 2][1], 3, i % 2, 2000);
            check_against_dense(solver, sizes[i / 2][0], sizes[i / 2][1], 2, i % 2, 1e6); /* widens */
        }
}

Test(solvers, auto_hands_a_stalled_system_to_cholmod)
{
    ths_image b = drawing(20, 20, 1, 0.05, 1), x = blank_like(&b);
    ths_image_options options = options_with(0.01, 20);
    options.tol = 1e-14; /* under the rounding of relaxation's residual */
    for (options.solver = THS_SOLVER_AUTO; options.solver <= THS_SOLVER_ITERATIVE; options.solver++) {
        ths_image_result *result;
        cr_assert_eq(ths_smooth_image(&b, &x, &options, &result, NULL), THS_OK);
        cr_assert_eq(result->converged, options.solver == THS_SOLVER_AUTO);
        cr_assert_eq(result->solver, result->converged ? THS_SOLVER_CHOLMOD : THS_SOLVER_ITERATIVE);
        ths_free(result);
    }
}
