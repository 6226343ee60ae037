/* The cartoon from which a shake is found. */
#include "deblur/level.h"

#include "support/pictures.h"

#include <criterion/criterion.h>

enum { SIDE = 40 };

Test(level, the_cartoon_treats_rows_and_columns_alike)
{
    const double *picture = drawing(SIDE, SIDE, 1, 0.02, 1).data;
    float samples[SIDE * SIDE];
    for (size_t i = 0; i < COUNT(samples); i++)
        samples[i] = (float)(picture[i] + picture[i % SIDE * SIDE + i / SIDE]) / 2;
    struct shake_level level = {0};
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 2, NULL), THS_OK);
    cr_assert_eq(level_init(&level, &(struct raster){SIDE, SIDE, 1, samples, 0}, 1, 3, &job), THS_OK);
    level_find_cartoon(&level, &(struct psf){{1, 1, 1}, &(float){1}, NULL}, 0.004);
    size_t pitch = level.patch.fourier.grid.width;
    for (size_t y = 0; y < SIDE; y++)
        for (size_t x = 0; x < y; x++)
            cr_assert_float_eq(level.cartoon[y * pitch + x], level.cartoon[x * pitch + y], 1e-3);
    level_free(&level);
    job_close(&job);
}
