/* The step on blurred data and the whole model, against dense solves on tiny pictures. */
#include "deblur/blurred.h"
#include "support/dense.h"

#include <criterion/criterion.h>

enum { WIDTH = 9, HEIGHT = 7 };

/* It is lopsided, so a mirrored blur would show. */
static float streak[] = {0, 0.1F, 0, 0.2F, 0.4F, 0.1F, 0, 0.05F, 0.15F};
static const struct psf psf = {{3, 3, 1}, streak, "given"};

/* The share of pixel `from` that reaches pixel `to`, on a grid that repeats. */
static double reach(struct grid_extent grid, size_t to, size_t from)
{
    size_t x = (to % grid.width + grid.width + 1 - from % grid.width) % grid.width;
    size_t y = (to / grid.width + grid.height + 1 - from / grid.width) % grid.height;
    return x < 3 && y < 3 ? streak[y * 3 + x] : 0;
}

/* (K^T K + stiffness) v = K^T b + stiffness z, where b is K z outside the frame. */
static double *dense_step(const ths_image *b, const float *z, struct grid_extent grid, double stiffness)
{
    size_t size = extent_size(grid);
    double *rows = scratch(size * (size + 1), sizeof *rows);
    for (size_t seen = 0; seen < size; seen++) {
        size_t x = seen % grid.width, y = seen / grid.width;
        double data = 0;
        for (size_t i = 0; i < size; i++)
            data += reach(grid, seen, i) * z[i];
        data = x < WIDTH && y < HEIGHT ? ((double *)b->data)[y * WIDTH + x] : data;
        for (size_t i = 0; i < size; i++) {
            double share = reach(grid, seen, i);
            for (size_t j = 0; share != 0 && j < size; j++)
                rows[i * (size + 1) + j] += share * reach(grid, seen, j);
            rows[i * (size + 1) + size] += share * data;
        }
    }
    for (size_t i = 0; i < size; i++) {
        rows[i * (size + 1) + i] += stiffness;
        rows[i * (size + 1) + size] += stiffness * z[i];
    }
    eliminate(rows, size, 1);
    return rows;
}

Test(blurred, a_step_is_the_dense_solve)
{
    ths_image b = drawing(WIDTH, HEIGHT, 1, 0.1, 3);
    struct source source = source_of(&b, 0, 1, NULL, 1);
    struct blurred blurred = {0};
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 2, NULL), THS_OK);
    cr_assert(blurred_read(&blurred, &source, 1, &job) == THS_OK &&
              blurred_start(&blurred, &psf, &job) == THS_OK);
    size_t size = extent_size(blurred.fourier.grid);
    const double *solved = dense_step(&b, blurred.estimate.data, blurred.fourier.grid, 0.02);
    cr_assert_eq(blurred_fit(&blurred, 0.02, &job), THS_OK);
    for (size_t i = 0; i < size; i++)
        cr_assert_float_eq(blurred.estimate.data[i], solved[i * (size + 1) + size], 1e-4);
    blurred_free(&blurred);
    job_close(&job);
}

static ths_image blurred_by_streak(const ths_image *sharp)
{
    ths_image blurred = blank_like(sharp);
    for (size_t i = 0; i < sample_count(sharp); i++)
        for (size_t tap = 0; tap < 9; tap++) {
            size_t x = CLAMP(i % sharp->width + 2 - tap % 3, 1, sharp->width) - 1;
            size_t y = CLAMP(i / sharp->width + 2 - tap / 3, 1, sharp->height) - 1;
            ((double *)blurred.data)[i] += streak[tap] * ((double *)sharp->data)[y * sharp->width + x];
        }
    return blurred;
}

Test(blurred, the_edges_and_the_energy_are_the_sharp_pictures)
{
    ths_image sharp = blank_image(40, 30, 1, THS_TYPE_F64), out = blank_like(&sharp), view = psf_view(&psf);
    for (size_t i = 0; i < sample_count(&sharp); i++)
        ((double *)sharp.data)[i] = i % 40 >= 10 && i % 40 < 30 && i / 40 >= 10 && i / 40 < 20 ? 0.8 : 0.2;
    ths_image in = blurred_by_streak(&sharp);
    ths_settings *settings = ths_settings_new(NULL);
    ths_settings_set(settings, "lambda", 100, NULL);
    ths_settings_set(settings, "energies", true, NULL);
    ths_settings_set_data(settings, "psf", &view, NULL);
    ths_image_result *result;
    cr_assert_eq(ths_smooth(&in, &out, settings, NULL, &result, NULL), THS_OK);
    ths_image again = blurred_by_streak(&out);
    double energy = plain_energy(&out, &out, result->mu, result->alpha) +
                    result->alpha / 2 * 1200 * square(rms_difference(&again, &in));
    cr_assert_lt(largest_difference(&out, &sharp), 0.01);
    cr_assert_eq(result->cuts, 60);
    cr_assert_float_eq(result->energy, energy, 0.01);
    ths_free(result);
    ths_free(settings);
}
