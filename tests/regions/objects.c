/* The cost of merging objects, with the border's sharpness held fixed. */
#include "regions/judge.h"
#include "support/pictures.h"
#include <criterion/criterion.h>
#include <stdlib.h>

enum { SIDE = 64, PIXELS = SIDE * SIDE };

/* The left half is grey. The right one is redder by `red`, under stripes of this height. */
static double cost_of_halves(double red, double stripes)
{
    ths_image picture = drawing(SIDE, SIDE, 3, 0, 1);
    uint32_t labels[PIXELS];
    for (size_t i = 0; i < PIXELS; i++) {
        bool is_right = i % SIDE >= SIDE / 2;
        double stripe = i / SIDE % 4 < 2 ? stripes : -stripes;
        labels[i] = 1U + is_right;
        for (size_t c = 0; c < 3; c++)
            image_put(&picture, 3 * i + c, 0.5 + is_right * (stripe + (c == 0) * red));
    }
    struct partition partition = {SIDE, SIDE, THS_WRAP_NONE, labels, .count = 2};
    struct source source = source_of(&picture, 0, 3, NULL, 1);
    struct job job;
    struct reduced reduced;
    struct object_judge judge = {0};
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    cr_assert_eq(reduced_make(&reduced, &source, &job), THS_OK);
    cr_assert_eq(object_judge_init(&judge, &partition, &reduced, &job), THS_OK);
    double cost =
        judge.judge.cost(&judge.judge, &(struct border){.sides = {1, 2}, .length = SIDE, .sharpness = SIDE});
    object_judge_free(&judge);
    free(reduced.image.data);
    job_close(&job);
    return cost;
}

Test(objects, differ_by_colour_and_by_texture)
{
    double alike = cost_of_halves(0, 0), redder = cost_of_halves(0.3, 0), striped = cost_of_halves(0, 0.1);
    cr_expect_gt(redder, 10 * alike + 0.1, "%g against %g", redder, alike);
    cr_expect_gt(striped, 10 * alike + 0.1, "%g against %g", striped, alike);
}
