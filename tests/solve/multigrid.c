/* The multigrid against CHOLMOD, on cuts that were made to be hard. */
#include "descent/bcd.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/solver.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

/* Pixels of one region are linked, and all others cut. */
typedef long region_fn(long x, long y);

static long no_cuts(long x, long y)
{
    return 0 * (x + y);
}

/* Two arms, each three pixels wide, round (61, 47). */
static long spiral(long x, long y)
{
    double turns =
        hypot((double)x - 61.3, (double)y - 47.1) / 6 + atan2((double)y - 47.1, (double)x - 61.3) / (2 * PI);
    return turns - floor(turns) < 0.5;
}

/* One corridor, a pixel wide, that winds to and fro over the whole picture. */
static long corridor(long x, long y)
{
    return y % 2 == 0 || x == (y % 4 == 1 ? 100 : 0);
}

/* The same, six pixels wide, for a picture of 520 x 400. */
static long long_corridor(long x, long y)
{
    long column = (x + 5) / 6, row = (y + 3) / 6;
    return row % 2 == 0 || column == (row % 4 == 1 ? 83 : 0);
}

static long checkerboard(long x, long y)
{
    return (x + y) % 2;
}

/* Squares of 2 x 2 pixels, which straddle the blocks' borders. */
static long straddling_checkerboard(long x, long y)
{
    return ((x + 1) / 2 + (y + 1) / 2) % 2;
}

static long staircases(long x, long y)
{
    return (x + y) / 2;
}

/* Rooms that are joined by doors one pixel wide. */
static long rooms(long x, long y)
{
    return (x % 16 == 15 && y % 16 != 3) || (y % 16 == 0 && x % 16 != 8);
}

/* Near the share at which random pixels first connect, so full of necks and dead ends. */
static long maze(long x, long y)
{
    uint64_t seed = (uint64_t)(x * 7919 + y);
    return random_uniform(&seed) < 0.62;
}

static long islands(long x, long y)
{
    return hypot((double)(x % 40 - 20), (double)(y % 40 - 20)) < 13;
}

struct problem {
    region_fn *region;
    size_t width, height;
    double lambda, tol;
    bool weightless; /* whether the regions other than 0 have the least weight */
};

static void cut_between_regions(struct field *field, region_fn *region)
{
    field_open_links(field);
    for (size_t y = 0; y < field->shape.height; y++)
        for (size_t x = 0; x < field->shape.width; x++) {
            struct links *links = field_links(field, y) + x / CELL;
            uint16_t others = (uint16_t) ~(1U << x % CELL / 2);
            if (region((long)x, (long)y) != region((long)x + 1, (long)y))
                links->right[x % 2] &= others;
            if (region((long)x, (long)y) != region((long)x, (long)y + 1))
                links->down[x % 2] &= others;
        }
}

/* Gives x, and the steps that it took. */
static size_t solve(struct problem problem, ths_solver solver, const ths_image *x)
{
    ths_image b = drawing(problem.width, problem.height, x->channels, 0.05, 1);
    double least = problem.weightless ? 0x1p-10 : 1,
           *weights = scratch(problem.width * problem.height, sizeof(double));
    for (size_t i = 0; i < problem.width * problem.height; i++)
        weights[i] = problem.region((long)(i % problem.width), (long)(i / problem.width)) ? least : 1;
    bool wide =
        solver == THS_SOLVER_CHOLMOD || solver_needs_double(problem.lambda, least, -0.5, 1.5, problem.tol);
    struct field field;
    struct job job;
    struct field_shape shape = {problem.width, problem.height, x->channels, .weighted = problem.weightless,
                                .wide = wide};
    cr_assert_eq(field_init(&field, shape, model_from_prices(problem.lambda, problem.lambda), NULL), THS_OK);
    cr_assert_eq(job_open(&job, &(ths_control){.threads = 2}, 2, NULL), THS_OK);
    field.least_weight = least;
    field_set_range(&field, -0.5, 1.5);
    field_put_plane(&field, PLANE_B, b.data);
    field_put_plane(&field, PLANE_X, b.data);
    if (problem.weightless)
        field_put_plane(&field, PLANE_W, weights);
    cut_between_regions(&field, problem.region);

    struct descent descent = {.solver = solver,
                              .tol = solver == THS_SOLVER_CHOLMOD ? 1e-9 : problem.tol,
                              .max_steps = 1000,
                              .fixed_edges = true};
    cr_assert_eq(bcd_run(&field, &descent, &job), THS_OK);
    field_get_plane(&field, PLANE_X, x->data);
    field_free(&field);
    job_close(&job);
    return descent.converged ? descent.steps : SIZE_MAX;
}

static void check(struct problem problem, int channels, size_t most_steps)
{
    ths_image exact = blank_image(problem.width, problem.height, channels, THS_TYPE_F64),
              x = blank_like(&exact);
    cr_assert_lt(solve(problem, THS_SOLVER_CHOLMOD, &exact), SIZE_MAX);
    size_t steps = solve(problem, THS_SOLVER_ITERATIVE, &x);
    cr_expect_leq(steps, most_steps, "%zu x %zu, lambda %g", problem.width, problem.height, problem.lambda);
    cr_expect_leq(largest_difference(&x, &exact), problem.tol, "%zu x %zu, lambda %g", problem.width,
                  problem.height, problem.lambda);
}

static void check_strengths(region_fn *region, bool weightless, size_t most_steps)
{
    check((struct problem){region, 131, 97, 40, 2e-5, weightless}, 1, most_steps);
    check((struct problem){region, 131, 97, 3000, 5e-4, weightless}, 3, most_steps);
    check((struct problem){region, 131, 97, 1e6, 2e-5, weightless}, 2, most_steps);
    /* These are high enough for compact sweeps. */
    check((struct problem){region, 101, 129, 40, 5e-4, weightless}, 3, most_steps);
    check((struct problem){region, 101, 129, 3000, 2e-5, weightless}, 1, most_steps);
}

Test(multigrid, takes_few_steps_at_any_lambda)
{
    for (int power = 3; power <= 9; power += 2)
        check((struct problem){no_cuts, 150, 130, pow(10, power), 5e-4, false}, 1, 14);
}

Test(multigrid, a_spiral)
{
    check_strengths(spiral, false, 60);
}

Test(multigrid, a_corridor_of_one_pixel)
{
    check_strengths(corridor, false, 60);
}

/* Its deep levels overshoot, which their repeated visits can raise to infinity. */
Test(multigrid, a_long_corridor_does_not_blow_up)
{
    check((struct problem){long_corridor, 520, 400, 1e6, 5e-4, true}, 1, 60);
}

Test(multigrid, checkerboards)
{
    check_strengths(checkerboard, false, 20);
    check_strengths(straddling_checkerboard, false, 20);
}

Test(multigrid, staircases)
{
    check_strengths(staircases, false, 60);
}

Test(multigrid, rooms_with_narrow_doors)
{
    check_strengths(rooms, false, 60);
}

Test(multigrid, a_maze)
{
    check_strengths(maze, false, 300);
}

Test(multigrid, islands_without_weight)
{
    check_strengths(islands, true, 40);
    check_strengths(spiral, true, 80);
}

Test(multigrid, short_and_odd_sides)
{
    static const size_t sides[] = {1, 2, 3, 5, 33, 67};
    for (size_t i = 0; i < COUNT(sides) * COUNT(sides); i++) {
        size_t width = sides[i % COUNT(sides)], height = sides[i / COUNT(sides)];
        check(
            (struct problem){i % 2 ? no_cuts : islands, width, height, i % 3 ? 2000 : 1e6, 2e-5, i % 4 == 0},
            1 + (int)(i % 4), 40);
    }
}

Test(multigrid, the_memory_estimate_covers_the_levels_that_are_built)
{
    struct field_shape shape = {320, 240, .channels = 1};
    struct model model = {0.003, 20};
    struct job job;
    struct field field;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    cr_assert_eq(field_init(&field, shape, model, NULL), THS_OK);
    ths_image b = drawing(shape.width, shape.height, 1, 0, 1);
    field_put_plane(&field, PLANE_X, b.data);
    bcd_threshold(&field, &job);
    struct multigrid hierarchy;
    struct tile_lists all = {.rows = scratch(field.tile_rows, sizeof(struct cell_list))};
    tiles_list_all(&field.all_tiles, &all);
    cr_assert(hierarchy_init(&hierarchy, &field, &job));
    cr_assert_eq(hierarchy_build(&hierarchy, &all), THS_OK);
    size_t built = 0;
    for (int level = 0; level < hierarchy.depth; level++)
        built += hierarchy.levels[level].count *
                 (sizeof(struct coarse_node) + sizeof(struct node_edges) + 2 * sizeof(quad));
    size_t estimate = solver_bytes(THS_SOLVER_ITERATIVE, shape, model, 1, 1) - field_bytes(shape);
    cr_expect(built <= estimate && estimate <= 4 * built, "%zu bytes built, %zu estimated", built, estimate);
    hierarchy_free(&hierarchy);
    field_free(&field);
    job_close(&job);
}
