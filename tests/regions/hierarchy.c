/* Regions through ths_smooth_image, and the merging against a search of all pairs. */
#include "regions/hierarchy.h"
#include "photo/runs.h"
#include "support/dense.h"

struct found {
    ths_image x;
    uint32_t *labels;
    uint8_t *edges;
    float *contours;
    size_t count, pixels;
};

static struct found find(const ths_image *b, ths_image_options options)
{
    size_t pixels = b->width * b->height;
    struct found found = {blank_like(b),
                          scratch(pixels, sizeof(uint32_t)),
                          scratch(pixels, 2),
                          scratch(pixels, 2 * sizeof(float)),
                          0,
                          pixels};
    options.labels = found.labels;
    options.edges = found.edges;
    options.contours = found.contours;
    ths_image_result *result;
    ths_error error = {0};
    cr_assert_eq(ths_smooth_image(b, &found.x, &options, &result, &error), THS_OK, "%s", error.message);
    found.count = result->regions;
    ths_free(result);
    return found;
}

static ths_image_options asking_for(uint32_t regions, bool objects)
{
    ths_image_options options = options_with(0.03, 400);
    options.regions = regions;
    options.objects = objects;
    return options;
}

static void assert_enclosed(const struct found *found, const uint8_t *edges, ths_wrap wrap)
{
    uint32_t *enclosed = scratch(found->pixels, sizeof *enclosed);
    cr_assert_eq(ths_image_labels(edges, found->x.width, found->x.height, wrap, enclosed, NULL, NULL),
                 THS_OK);
    cr_assert_arr_eq(enclosed, found->labels, found->pixels * sizeof *enclosed);
}

Test(regions, are_exactly_as_many_as_asked_and_nested)
{
    ths_image b = drawing(70, 50, 3, 0.1, 1);
    for (int objects = 0; objects < 2; objects++) {
        struct found coarse = find(&b, asking_for(1, objects));
        for (uint32_t count = 3; count < 100; count *= 3) {
            struct found fine = find(&b, asking_for(count, objects));
            uint32_t owners[100] = {0};
            cr_assert_eq(fine.count, count);
            assert_enclosed(&fine, fine.edges, THS_WRAP_NONE);
            for (size_t i = 0; i < fine.pixels; i++) {
                cr_assert(!owners[fine.labels[i]] || owners[fine.labels[i]] == coarse.labels[i]);
                owners[fine.labels[i]] = coarse.labels[i];
            }
            coarse = fine;
        }
    }
}

Test(regions, hold_the_solution_within_their_borders)
{
    ths_image b = drawing(20, 14, 1, 0.05, 2);
    ths_image_options options = asking_for(4, false);
    struct found found = find(&b, options);
    ths_image expected = dense_solve(&b, NULL, found.edges, ths_lambda(options.mu, options.alpha));
    cr_assert_lt(largest_difference(&found.x, &expected), 1e-4);
}

Test(regions, at_a_level_are_what_the_contours_above_it_enclose)
{
    ths_image b = drawing(60, 40, 3, 0.1, 3);
    for (int i = 1; i < 8; i++) {
        ths_image_options options = asking_for(0, i % 2);
        options.level = 0.07 * i;
        options.wrap = i < 4 ? THS_WRAP_NONE : THS_WRAP_XY;
        struct found found = find(&b, options);
        for (size_t link = 0; link < 2 * found.pixels; link++)
            cr_assert_eq(found.edges[link], found.contours[link] > options.level);
        assert_enclosed(&found, found.edges, options.wrap);
    }
}

Test(regions, have_the_least_area)
{
    ths_image b = drawing(70, 50, 1, 0.15, 4);
    ths_image_options options = asking_for(5, false);
    options.min_area = 90;
    struct found found = find(&b, options);
    size_t areas[6] = {0};
    cr_assert_eq(found.count, 5);
    for (size_t i = 0; i < found.pixels; i++)
        areas[found.labels[i]]++;
    for (size_t label = 1; label <= 5; label++)
        cr_assert_geq(areas[label], 90);
}

/* Of two fields that differ only in the last band, under a row of NaN. */
Test(regions, follow_all_bands_and_leave_holes_out)
{
    ths_image b = blank_image(30, 20, 9, THS_TYPE_F64);
    for (size_t pixel = 0; pixel < 600; pixel++)
        image_put(&b, 9 * pixel + 8, pixel < 30 ? NAN : pixel % 30 < 12 ? 0.2 : 0.8);
    for (int objects = 0; objects < 2; objects++) {
        struct found found = find(&b, asking_for(2, objects));
        for (size_t pixel = 0; pixel < 600; pixel++)
            cr_assert_eq(found.labels[pixel], pixel < 30 ? 0 : pixel % 30 < 12 ? 1 : 2);
    }
}

Test(regions, join_across_a_seam)
{
    ths_image b = blank_image(30, 8, 1, THS_TYPE_F64);
    for (size_t pixel = 0; pixel < 240; pixel++)
        image_put(&b, pixel, pixel % 30 / 10 == 1);
    ths_image_options options = asking_for(0, false);
    options.min_area = 1;
    cr_assert_eq(find(&b, options).count, 3);
    options.wrap = THS_WRAP_X;
    cr_assert_eq(find(&b, options).count, 2);
}

Test(regions, drop_a_blended_rim_but_keep_a_thin_line)
{
    ths_image b = blank_image(40, 30, 1, THS_TYPE_F64);
    for (size_t pixel = 0; pixel < 1200; pixel++)
        image_put(&b, pixel, pixel % 40 < 10 || pixel % 40 == 30 ? 0 : pixel % 40 == 10 ? 0.4 : 1);
    struct found found = find(&b, asking_for(99, false));
    cr_assert(found.count == 4 && found.labels[10] == 1 && found.labels[30] == 3);
}

Test(regions, of_a_large_picture_have_borders_at_full_size)
{
    ths_image b = blank_image(1500, 1400, 1, THS_TYPE_U8);
    for (size_t y = 0; y < b.height; y++)
        for (size_t x = 0; x < b.width; x++)
            image_row(&b, y)[x] = hypot((double)x - 700, (double)y - 650) < 400 ? 220 : 30;
    struct found found = find(&b, preset_for(&b, THS_PRESET_SEGMENT, 1));
    size_t wrong = 0;
    for (size_t pixel = 0; pixel < found.pixels; pixel++)
        wrong += (found.labels[pixel] == 2) != (image_get(&b, pixel) > 100);
    cr_assert(found.count == 2 && wrong < 250, "%zu regions, %zu wrong pixels", found.count, wrong);
}

Test(regions, of_a_narrow_picture_are_in_its_own_order)
{
    ths_image b = blank_image(3, 5000, 1, THS_TYPE_F64);
    for (size_t pixel = 0; pixel < 15000; pixel++)
        image_put(&b, pixel, pixel % 3 == 2 && pixel > 6000);
    struct found found = find(&b, asking_for(2, false));
    assert_enclosed(&found, found.edges, THS_WRAP_NONE);
    cr_assert(found.labels[5999] == 1 && found.labels[6002] == 2 && largest_difference(&found.x, &b) < 1e-4);
}

enum { SIDE = 6, CELLS = SIDE * SIDE };

/* The root of the data's energy that a merge costs, for each link that it saves; infinite without a border.
 */
static double plain_cost(const ths_image *b, const uint32_t *labels, uint32_t one, uint32_t other)
{
    double areas[2] = {0}, sums[2] = {0}, length = 0;
    for (size_t i = 0; i < CELLS; i++) {
        if (labels[i] != one && labels[i] != other)
            continue;
        uint32_t opposite = labels[i] == one ? other : one;
        areas[labels[i] == other]++;
        sums[labels[i] == other] += image_get(b, i);
        length += (i % SIDE + 1 < SIDE && labels[i + 1] == opposite) +
                  (i + SIDE < CELLS && labels[i + SIDE] == opposite);
    }
    return length > 0 ? areas[0] * areas[1] / (areas[0] + areas[1]) *
                            square(sums[0] / areas[0] - sums[1] / areas[1]) / length
                      : INFINITY;
}

static void merge_cheapest(const ths_image *b, uint32_t *labels)
{
    uint32_t best[2] = {0};
    double least = INFINITY;
    for (uint32_t one = 1; one <= CELLS; one++)
        for (uint32_t other = one + 1; other <= CELLS; other++)
            if (plain_cost(b, labels, one, other) < least) {
                least = plain_cost(b, labels, one, other);
                best[0] = one;
                best[1] = other;
            }
    for (size_t i = 0; i < CELLS; i++)
        labels[i] = labels[i] == best[1] ? best[0] : labels[i];
}

Test(hierarchy, merges_as_a_search_of_all_pairs_does)
{
    ths_image b = drawing(SIDE, SIDE, 1, 0.3, 5);
    struct source source = source_of(&b, 0, 1, NULL, 1);
    struct job job;
    uint32_t expected[CELLS], labels[CELLS];
    cr_assert_eq(job_open(&job, &(ths_control){0}, 1, NULL), THS_OK);
    for (uint32_t i = 0; i < CELLS; i++)
        expected[i] = i + 1;
    for (size_t count = CELLS - 1; count > 2; count--) {
        struct partition partition = {SIDE, SIDE, THS_WRAP_NONE, labels, .count = CELLS};
        struct colour_judge judge = {.alpha = 20};
        for (uint32_t i = 0; i < CELLS; i++)
            labels[i] = i + 1;
        cr_assert_eq(colour_judge_init(&judge, &partition, &source, &job), THS_OK);
        cr_assert_eq(hierarchy_merge(&partition, &judge.judge, (struct merging){.regions = count}, &job),
                     THS_OK);
        moments_free(&judge.moments);
        merge_cheapest(&b, expected);
        for (size_t i = 0; i < (size_t)CELLS * CELLS; i++)
            cr_assert_eq(labels[i / CELLS] == labels[i % CELLS], expected[i / CELLS] == expected[i % CELLS],
                         "%zu regions", count);
    }
    job_close(&job);
}
