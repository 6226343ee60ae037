/* Compact sweeps against those at full precision. */
#include "solve/sweeps/compact.h"
#include "descent/bcd.h"
#include "support/pictures.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { HEIGHT = 300, COUNT_OF_SWEEPS = 9 };

/* Every third tile, and all of every second row of tiles. */
static void choose_tiles(const struct field *field, struct tiles *tiles)
{
    cr_assert(field_new_tiles(field, tiles));
    for (size_t row = 0; row < tiles->rows; row++)
        for (size_t cell = 0; cell < tiles->columns; cell++)
            tiles_row(tiles, row)[cell] = row % 2 || (row + cell) % 3 == 0;
}

/* x after the sweeps. With `threads` 0 they are at full precision. */
static ths_image swept(const ths_image *x, const ths_image *b, bool wide, int threads)
{
    struct job job;
    struct field field;
    struct tiles tiles;
    struct field_shape shape = {b->width, b->height, b->channels, .wide = wide};
    cr_assert_eq(job_open(&job, &(ths_control){.threads = MAX(threads, 1)}, MAX_THREADS, NULL), THS_OK);
    cr_assert_eq(field_init(&field, shape, (struct model){0.05, 20}, NULL), THS_OK);
    field_put_plane(&field, PLANE_B, b->data);
    field_put_plane(&field, PLANE_X, x->data);
    bcd_threshold(&field, &job);
    choose_tiles(&field, &tiles);
    struct tile_lists lists = {.rows = scratch(field.tile_rows, sizeof(struct cell_list))};
    tiles_list_all(&tiles, &lists);

    struct sweeps sweeps = {&field, &lists, COUNT_OF_SWEEPS, 1, 1.1F, 1.7F, .slack = 0};
    struct compact compact = {.field = &field, .job = &job};
    for (int run = 0; run < 2; run++)
        if (threads)
            cr_assert_eq(compact_run(&compact, &sweeps), THS_OK);
        else
            sweeps_run(&sweeps, &job);

    ths_image result = drawing(b->width, b->height, b->channels, 0, 1);
    field_get_plane(&field, PLANE_X, result.data);
    compact_free(&compact);
    tiles_free(&tiles);
    field_free(&field);
    job_close(&job);
    return result;
}

Test(compact, moves_x_as_full_sweeps_do)
{
    static const size_t widths[] = {15, 33, 97, 64};
    for (enum simd simd = SIMD_PORTABLE, widest = cpu_simd(); simd <= widest; simd++)
        for (int i = 0; i < 8; i++) {
            setenv("THSMOOTH_SIMD", simd_name(simd), 1);
            ths_image x = drawing(widths[i / 2], HEIGHT, 1 + (i + i / 4) % 4, 0.025, 2);
            ths_image b = drawing(x.width, HEIGHT, x.channels, 0.02, 1);
            ths_image full = swept(&x, &b, i % 2, 0), compact = swept(&x, &b, i % 2, 1);
            double moved = rms_difference(&full, &x), apart = rms_difference(&full, &compact);
            cr_assert(apart > 0 && apart < 0.01 * moved, "%s, case %d: %g of %g", simd_name(simd), i, apart,
                      moved);
        }
}

Test(compact, threads_change_nothing)
{
    ths_image x = drawing(200, HEIGHT, 3, 0.025, 2), b = drawing(200, HEIGHT, 3, 0.02, 1);
    ths_image alone = swept(&x, &b, false, 1);
    for (int threads = 2; threads <= 6; threads += 2) {
        ths_image shared = swept(&x, &b, false, threads);
        cr_assert_eq(largest_difference(&alone, &shared), 0);
    }
}

/* The sample sees only faint noise, and so 16 bits cannot hold the bump's change. */
Test(compact, a_change_beyond_the_range_is_made_all_the_same)
{
    ths_image b = drawing(100, HEIGHT, 1, 0, 1), x = drawing(100, HEIGHT, 1, 0, 1);
    double *data = b.data, *start = x.data;
    uint64_t seed = 1;
    for (size_t i = 0; i < b.width * HEIGHT; i++) {
        data[i] = 0.5;
        start[i] = 0.5 + 1e-6 * random_uniform(&seed);
    }
    start[28 * b.width + 48] += 0.04;
    ths_image result = swept(&x, &b, false, 1);
    cr_assert_lt(largest_difference(&result, &b), 0.001);
}
