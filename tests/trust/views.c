/* Each view is either honoured or refused. */
#include "support/pictures.h"

#include <criterion/criterion.h>

static void expect_refusal(ths_image in, ths_image out, const char *words)
{
    ths_error error = {0};
    cr_assert_eq(ths_smooth_image(&in, &out, NULL, NULL, &error), THS_ERROR_ARGUMENT);
    cr_assert(strstr(error.message, words), "%s", error.message);
}

Test(views, what_cannot_be_honoured_is_refused)
{
    ths_image good = drawing(8, 6, 3, 0.1, 1), bad = good;
    bad.pixel_stride = sizeof(double); /* planes */
    expect_refusal(bad, good, "interleaved");
    bad = good;
    bad.data = (char *)bad.data + 1;
    expect_refusal(bad, good, "aligned");
    bad = good;
    bad.row_stride = 8 * 24 - 4;
    expect_refusal(bad, good, "aligned");
    bad.row_stride = 7 * 24L;
    expect_refusal(good, bad, "one place");
    bad.row_stride = PTRDIFF_MIN;
    expect_refusal(bad, good, "beyond any memory");

    ths_matrix signal = {.data = good.data, .rows = 5, .columns = 2}, folded = signal;
    folded.row_stride = sizeof(double);
    cr_assert_eq(ths_smooth_signal(&signal, &folded, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
    folded.row_stride = 12;
    cr_assert_eq(ths_smooth_signal(&folded, &signal, NULL, NULL, NULL), THS_ERROR_ARGUMENT);
}

Test(views, an_output_may_lie_on_its_input_in_any_way)
{
    ths_image in = drawing(9, 9, 3, 0.05, 2), apart = blank_like(&in), transposed = in;
    ths_image_options options = options_with(0.05, 50);
    options.per_channel = true;
    cr_assert_eq(ths_smooth_image(&in, &apart, &options, NULL, NULL), THS_OK);
    transposed.pixel_stride = 9 * 24L;
    transposed.row_stride = 24;
    cr_assert_eq(ths_smooth_image(&in, &transposed, &options, NULL, NULL), THS_OK);
    for (size_t i = 0; i < sample_count(&in); i++)
        cr_assert_eq(image_get(&apart, i), image_get(&in, i / 3 % 9 * 27 + i / 27 * 3 + i % 3));
}

Test(views, a_refusal_for_memory_names_the_solver_that_would_fit)
{
    ths_image image = drawing(300, 300, 1, 0.05, 3);
    ths_image_options options = options_with(0.05, 50);
    ths_error error;
    options.control.max_memory = 20 << 20;
    options.solver = THS_SOLVER_CHOLMOD;
    cr_assert_eq(ths_smooth_image(&image, &image, &options, NULL, &error), THS_ERROR_MEMORY);
    cr_assert(strstr(error.message, "the iterative solver would fit"));
}
