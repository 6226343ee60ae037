/* A cut that ends in a gradient runs on, link by link. This counts the work that it takes. */
#include "solve/kernels.h"
#include "solve/solver.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

enum { WIDTH = 640, HEIGHT = 480, SLIT = 160 };

/* From top to bottom. */
static ths_image gradient(double rise)
{
    ths_image b = blank_image(WIDTH, HEIGHT, 1, THS_TYPE_F64);
    double *samples = b.data;
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            samples[y * WIDTH + x] = rise * (double)y / HEIGHT;
    return b;
}

/* Descends to a fixed point, and counts the steps that moved most of the picture. */
static int count_wide_steps(struct field *field, struct job *job)
{
    struct solver solver = {.field = field, .job = job, .tol = 5e-4};
    struct tiles flipped, moved;
    cr_assert(field_new_tiles(field, &flipped) && field_new_tiles(field, &moved));
    cr_assert_eq(solver_open(&solver, THS_SOLVER_ITERATIVE), THS_OK);
    int count = 0;
    for (enum outcome outcome = OUTCOME_IMPROVED; outcome != OUTCOME_SOLVED || tiles_count(&flipped);) {
        cr_assert_eq(solver.methods->step(&solver, &flipped, &moved, &outcome), THS_OK);
        cr_assert_neq(outcome, OUTCOME_STALLED);
        count += 2 * tiles_count(&moved) > field_tile_count(field);
        tiles_fill(&flipped, false);
        for (size_t y = 0; y < HEIGHT; y++)
            field->kernels->threshold(field, y, tiles_list(&moved, y / TILE_ROWS), field->model.mu,
                                      tiles_row(&flipped, y / TILE_ROWS));
    }
    solver_close(&solver);
    tiles_free(&flipped);
    tiles_free(&moved);
    return count;
}

static int cut_length(const struct field *field)
{
    int length = 0;
    for (size_t x = 0; x < WIDTH; x++)
        length += !(field_links(field, HEIGHT / 2)[x / CELL].down[x % 2] >> x % CELL / 2 & 1);
    return length;
}

Test(cracks, a_running_crack_needs_few_steps_on_the_whole_picture)
{
    struct job job;
    struct field field;
    struct field_shape shape = {WIDTH, HEIGHT, .channels = 1, .wide = true};
    ths_image b = gradient(0.13); /* just steep enough: sweeps alone stop the crack */
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    cr_assert_eq(field_init(&field, shape, model_from_prices(1e5, 0.1), NULL), THS_OK);
    field_put_plane(&field, PLANE_B, b.data);
    field_put_plane(&field, PLANE_X, b.data);
    field_open_links(&field);
    for (size_t cell = 0; cell < SLIT / CELL; cell++)
        memset(field_links(&field, HEIGHT / 2)[cell].down, 0, sizeof field.links->down);

    cr_expect_leq(count_wide_steps(&field, &job), 20);
    cr_expect_eq(cut_length(&field), WIDTH, "the crack must run for this test to tell");
    field_free(&field);
    job_close(&job);
}
