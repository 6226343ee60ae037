#include "solve/solver.h"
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

static void solve(struct solver *solver, struct tiles *flipped)
{
    struct tiles moved;
    cr_assert(field_new_tiles(solver->field, &moved));
    for (enum outcome outcome = OUTCOME_IMPROVED; outcome != OUTCOME_SOLVED; tiles_fill(flipped, false)) {
        cr_assert_eq(solver->methods->step(solver, flipped, &moved, &outcome), THS_OK);
        cr_assert_neq(outcome, OUTCOME_STALLED);
    }
    tiles_free(&moved);
}

/* The last step before a flip need not have left that tile unchecked. */
Test(solvers, a_flip_outdates_the_proof)
{
    enum { WIDTH = 70, HEIGHT = 3, CUT = CELL - 1 };
    struct job job;
    struct field field;
    struct tiles flipped;
    struct model model = model_from_prices(500, 0.1);
    ths_image b = drawing(WIDTH, HEIGHT, 1, 0.1, 1), x = blank_like(&b);
    cr_assert(job_open(&job, &(ths_control){0}, 1, NULL) == THS_OK &&
              field_init(&field, (struct field_shape){WIDTH, HEIGHT, .channels = 1}, model, NULL) == THS_OK &&
              field_new_tiles(&field, &flipped));
    field_put_plane(&field, PLANE_B, b.data);
    field_reset(&field, &job);
    field_open_links(&field);
    struct solver solver = {.field = &field, .job = &job, .tol = 1e-4};
    cr_assert_eq(solver_open(&solver, THS_SOLVER_ITERATIVE), THS_OK);
    solve(&solver, &flipped);

    uint8_t edges[2 * WIDTH * HEIGHT] = {0};
    for (size_t y = 0; y < HEIGHT; y++) {
        field_links(&field, y)->right[CUT % 2] ^= 1 << CUT / 2;
        edges[y * WIDTH + CUT] = 1;
    }
    tiles_row(&flipped, 0)[0] = 1;
    solve(&solver, &flipped);
    field_get_plane(&field, PLANE_X, x.data);
    ths_image exact = dense_solve(&b, NULL, edges, model_lambda(model));
    cr_assert_leq(largest_difference(&x, &exact), solver.tol);
    solver_close(&solver);
    tiles_free(&flipped);
    field_free(&field);
    job_close(&job);
}
