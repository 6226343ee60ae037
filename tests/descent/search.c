/* The search at strong settings, where it runs on a pyramid. */
#include "descent/search/search.h"
#include "descent/bcd.h"
#include "descent/search/line_moves.h"
#include "descent/search/pyramid.h"
#include "descent/splitting.h"
#include "descent/start.h"
#include "support/dense.h"

#include <criterion/criterion.h>

enum { SIDE = 160 };

static ths_image smoothed(const ths_image *b, double lambda, double alpha, bool round, ths_effort effort)
{
    ths_image x = blank_like(b);
    ths_image_options options = options_with(sqrt(2 / (alpha * lambda)), alpha);
    options.round = round;
    options.effort = effort;
    cr_assert_eq(ths_smooth_image(b, &x, &options, NULL, NULL), THS_OK);
    return x;
}

static void paint(const ths_image *image, size_t left, size_t top, size_t width, size_t height, double value)
{
    for (size_t y = top; y < top + height; y++)
        for (size_t x = left; x < left + width; x++)
            image_put(image, y * image->width + x, value);
}

/* A cut costs 0.1. An object is worth keeping if its area times its squared contrast is more than its outline
 * costs. */
Test(search, small_objects_survive_where_they_pay)
{
    static const struct {
        size_t left, top, width, height;
        double value;
        bool pays;
    } objects[] = {{21, 21, 1, 1, 0.9, true},   {41, 21, 1, 1, 0.6, false},   {61, 21, 2, 2, 0.7, true},
                   {81, 21, 2, 2, 0.45, false}, {11, 51, 130, 1, 0.62, true}, {11, 71, 130, 1, 0.4, false},
                   {31, 90, 1, 60, 0.62, true}, {61, 91, 3, 9, 0.5, true}};
    ths_image b = blank_image(SIDE, SIDE, 1, THS_TYPE_F64);
    paint(&b, 0, 0, SIDE, SIDE, 0.1);
    for (size_t i = 0; i < COUNT(objects); i++)
        paint(&b, objects[i].left, objects[i].top, objects[i].width, objects[i].height, objects[i].value);
    for (int power = 3; power <= 7; power += 2) {
        ths_image x = smoothed(&b, pow(10, power), 20, false, THS_EFFORT_NORMAL);
        for (size_t i = 0; i < COUNT(objects); i++) {
            size_t middle =
                (objects[i].top + objects[i].height / 2) * SIDE + objects[i].left + objects[i].width / 2;
            cr_expect_float_eq(image_get(&x, middle), objects[i].pays ? objects[i].value : 0.1, 0.02,
                               "object %zu, lambda 1e%d", i, power);
        }
    }
}

static double distance_from_the_middle(size_t pixel)
{
    size_t row = pixel / SIDE;
    return hypot((double)(pixel % SIDE) - 80.3, (double)row - 78.6);
}

/* The deviation of the distances at which x's outline runs. */
static double stray_of_the_outline(const ths_image *x)
{
    double count = 0, sum = 0, squares = 0;
    for (size_t i = 0; i + SIDE < sample_count(x); i++)
        for (size_t next = i + 1; next <= i + SIDE; next += SIDE - 1) {
            if ((image_get(x, i) > 0.475) == (image_get(x, next) > 0.475))
                continue;
            double distance = (distance_from_the_middle(i) + distance_from_the_middle(next)) / 2;
            count++;
            sum += distance;
            squares += square(distance);
        }
    return sqrt(squares / count - square(sum / count));
}

Test(search, round_outlines_follow_a_disc)
{
    uint64_t seed = 5;
    ths_image b = blank_image(SIDE, SIDE, 1, THS_TYPE_F64);
    for (size_t i = 0; i < sample_count(&b); i++)
        image_put(&b, i,
                  0.35 + 0.25 / (1 + exp((distance_from_the_middle(i) - 50) / 3)) +
                      0.03 * random_normal(&seed));
    ths_image boxy = smoothed(&b, 3000, 8, false, THS_EFFORT_NORMAL),
              round = smoothed(&b, 3000, 8, true, THS_EFFORT_NORMAL);
    cr_assert_lt(stray_of_the_outline(&round), 0.8 * stray_of_the_outline(&boxy));
}

Test(search, strong_settings_come_near_the_best_effort)
{
    ths_image b = drawing(130, 90, 3, 0.05, 8);
    ths_image normal = smoothed(&b, 5000, 20, false, THS_EFFORT_NORMAL),
              best = smoothed(&b, 5000, 20, false, THS_EFFORT_BEST);
    double mu = sqrt(0.1 / 5000), lowest = plain_energy(&best, &b, mu, 20),
           reached = plain_energy(&normal, &b, mu, 20);
    cr_assert(lowest <= 1.001 * reached && reached <= 1.03 * lowest, "%g and %g", reached, lowest);
}

/* The least energy over all choices of the middle line, which has 5 pixels, in a picture of three lines. */
static double least_by_brute_force(const ths_image *x, const ths_image *b, enum direction along)
{
    double least = INFINITY;
    size_t across = along == RIGHT ? 5 : 1;
    ths_image tried = converted(x, THS_TYPE_F64);
    for (unsigned choices = 0; choices < 1U << 10; choices++) {
        for (size_t i = 0; i < 5; i++) {
            size_t own = along == RIGHT ? 5 + i : 3 * i + 1;
            double values[] = {image_get(x, own), image_get(x, own - across), image_get(x, own + across),
                               image_get(b, own)};
            image_put(&tried, own, values[choices >> 2 * i & 3]);
        }
        least = fmin(least, plain_energy(&tried, b, 0.05, 20));
    }
    return least;
}

/* The moves visit the other two lines as well, and may only gain by that. The first cannot change: b holds it
 * fast. */
Test(search, line_moves_find_the_best_choices)
{
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    for (uint64_t trial = 0, seed = 1; trial < 40; trial++) {
        enum direction along = trial % 2 ? RIGHT : DOWN;
        struct field_shape shape = {along == RIGHT ? 5 : 3, along == RIGHT ? 3 : 5, 1, .wide = trial % 4 < 2};
        ths_image b = blank_image(shape.width, shape.height, 1, THS_TYPE_F64), x = blank_like(&b);
        for (size_t i = 0; i < 15; i++) {
            size_t line = along == RIGHT ? i / 5 : i % 3;
            double value = line == 0 ? 0 : line == 2 ? 1 : 0.49 + 0.02 * random_uniform(&seed);
            image_put(&x, i, value);
            image_put(&b, i, line == 1 ? random_uniform(&seed) : value);
        }
        struct field field;
        cr_assert_eq(field_init(&field, shape, (struct model){0.05, 20}, NULL), THS_OK);
        field_put_plane(&field, PLANE_B, b.data);
        field_put_plane(&field, PLANE_X, x.data);
        bcd_threshold(&field, &job);
        double least = least_by_brute_force(&x, &b, along);
        struct tiles moved;
        cr_assert(field_new_tiles(&field, &moved));
        line_moves_run(&(struct line_moves){&field, along, false, &field.all_tiles, &moved}, 0, shape.height);
        tiles_free(&moved);
        field_get_plane(&field, PLANE_X, x.data);
        cr_assert_leq(plain_energy(&x, &b, 0.05, 20), least + 0.01);
        field_free(&field);
    }
    job_close(&job);
}

Test(search, halving_takes_the_weighted_mean)
{
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    struct field whole, half;
    cr_assert_eq(field_init(&whole, (struct field_shape){2, 2, 1, .weighted = true, .wide = true},
                            (struct model){0.01, 20}, NULL),
                 THS_OK);
    field_put_plane(&whole, PLANE_B, (double[]){0.2, 0.4, 1, 0.6});
    field_put_plane(&whole, PLANE_W, (double[]){1, 0.5, 0.125, 0.375});
    cr_assert_eq(pyramid_halve(&half, &whole, 1e-9, &job), THS_OK);
    double b, w;
    field_get_plane(&half, PLANE_B, &b);
    field_get_plane(&half, PLANE_W, &w);
    cr_expect_float_eq(b, (0.2 + 0.2 + 0.125 + 0.225) / 2, 1e-6);
    cr_expect_float_eq(w, 0.5, 1e-6);
    field_free(&half);
    field_free(&whole);
    job_close(&job);
}

static void check_doubling(size_t width, size_t height, struct job *job)
{
    struct field whole, half;
    struct field_shape shape = {width, height, .channels = 2};
    struct model model = {0.05, 20};
    cr_assert(field_init(&whole, shape, model, NULL) == THS_OK &&
              field_init(&half, pyramid_half_shape(shape), model, NULL) == THS_OK);
    ths_image small = drawing(half.shape.width, half.shape.height, 2, 0.04, width);
    field_put_plane(&half, PLANE_X, small.data);
    bcd_threshold(&half, job);
    cr_assert_eq(pyramid_double(&whole, &half, job), THS_OK);
    struct links *doubled = field_take_links(&whole);
    whole.links = field_new_links(&whole);
    bcd_threshold(&whole, job);
    cr_assert(field_count_cuts(&whole) > 0 || width == 1);
    cr_assert_arr_eq(doubled, whole.links, field_row_start(&whole, height) * sizeof *doubled, "width %zu",
                     width);
    free(doubled);
    field_free(&half);
    field_free(&whole);
}

Test(search, doubled_cuts_are_those_of_the_doubled_picture)
{
    static const size_t sizes[][2] = {{1, 1}, {31, 8}, {64, 9}, {65, 7}, {130, 20}};
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    for (size_t i = 0; i < COUNT(sizes); i++)
        check_doubling(sizes[i][0], sizes[i][1], &job);
    job_close(&job);
}

enum start_kind { SEARCHED, SPLIT, BEST_OF_BOTH };

static double energy_of_start(const ths_image *b, enum start_kind kind, struct job *job)
{
    struct field field;
    struct field_shape shape = {b->width, b->height, .channels = 1, .wide = true};
    cr_assert_eq(field_init(&field, shape, (struct model){0.01, 100}, NULL), THS_OK);
    field_put_plane(&field, PLANE_B, b->data);
    struct options options = options_default();
    options.effort = THS_EFFORT_BEST;
    double bound, energy;
    struct search search = {0};
    if (kind == BEST_OF_BOTH) {
        cr_assert_eq(start_field(&field, &options, false, &bound, job), THS_OK);
    } else {
        cr_assert_eq(kind == SPLIT ? splitting_start(&field, &bound, job) : search_start(&field, search, job),
                     THS_OK);
        cr_assert_eq(search_refine(&field, search, job), THS_OK);
    }
    cr_assert_eq(bcd_energy(&field, (struct margins){0}, &energy, job), THS_OK);
    field_free(&field);
    return energy;
}

Test(search, the_best_effort_keeps_the_lower_of_its_two_starts)
{
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    double widest_gap = 0;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        ths_image b = drawing(40, 30, 1, 0.1, seed);
        double searched = energy_of_start(&b, SEARCHED, &job), split = energy_of_start(&b, SPLIT, &job);
        cr_expect_float_eq(energy_of_start(&b, BEST_OF_BOTH, &job), fmin(searched, split), 0.01);
        widest_gap = fmax(widest_gap, fabs(searched - split));
    }
    cr_expect_gt(widest_gap, 0.1, "the starts must differ for this test to tell");
    job_close(&job);
}
