#include "solve/field.h"
#include "support/dense.h"

#include <criterion/criterion.h>

static ths_image plane_of(const struct field *field, enum plane plane)
{
    ths_image values =
        blank_image(field->shape.width, field->shape.height, plane_channels(field, plane), THS_TYPE_F64);
    field_get_plane(field, plane, values.data);
    return values;
}

static void check_widening(struct field_shape shape, struct job *job)
{
    struct field field;
    ths_image before[PLANE_COUNT];
    cr_assert_eq(field_init(&field, shape, (struct model){0.05, 20}, NULL), THS_OK);
    for (enum plane plane = 0; plane < PLANE_COUNT; plane++) {
        field_put_plane(&field, plane,
                        drawing(shape.width, shape.height, plane_channels(&field, plane), 0.05, plane).data);
        before[plane] = plane_of(&field, plane);
    }
    field_widen(&field, job);
    cr_assert(field.shape.wide);
    for (enum plane plane = 0; plane < PLANE_COUNT; plane++) {
        ths_image after = plane_of(&field, plane);
        cr_assert_eq(largest_difference(&after, &before[plane]), 0, "plane %d, width %zu", plane,
                     shape.width);
    }
    field_free(&field);
}

Test(field, widening_in_place_keeps_every_value)
{
    static const size_t sizes[][2] = {{1, 1}, {33, 7}, {301, 203}};
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){.threads = 3}, 1 << 20, NULL), THS_OK);
    for (size_t i = 0; i < COUNT(sizes); i++)
        check_widening((struct field_shape){sizes[i][0], sizes[i][1], 3, .weighted = true, .widens = true},
                       &job);
    job_close(&job);
}
