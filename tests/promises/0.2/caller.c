/* A program that was compiled against release 0.2's header, which lies beside it unchanged, and runs on
 * today's shared library. It uses what 0.2 added to 0.1. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

enum { WIDTH = 64, HEIGHT = 48, ROWS = 200, GUARD = 0x5a };

static int failures;

#define EXPECT(holds) expect(holds, #holds)

static bool expect(bool holds, const char *what)
{
    if (!holds)
        fprintf(stderr, "fails: %s\n", what);
    failures += !holds;
    return holds;
}

static void check_names(void)
{
    int value = -1;
    EXPECT(ths_choice_value(THS_CHOICE_PRESET, "enhance", &value, NULL) == THS_OK &&
           value == THS_PRESET_ENHANCE);
    EXPECT(strcmp(ths_choice_name(THS_CHOICE_NOISE, THS_NOISE_WHITE), "white") == 0);
    ths_image_options options;
    ths_image_options_init(&options);
    for (int preset = THS_PRESET_CLIPART; preset <= THS_PRESET_ENHANCE; preset++)
        EXPECT(ths_image_preset(&options, (ths_preset)preset, NULL, NULL) == THS_OK);
}

/* A bright band in the middle. Wrapped, the two dark sides are one region. */
static void check_wrapped_regions(void)
{
    static uint8_t pixels[HEIGHT][WIDTH], edges[2 * HEIGHT * WIDTH];
    static uint32_t labels[HEIGHT * WIDTH];
    for (int y = 0; y < HEIGHT; y++)
        memset(&pixels[y][20], 200, 20);
    ths_image image = {.data = pixels, .type = THS_TYPE_U8, .width = WIDTH, .height = HEIGHT, .channels = 1};
    struct {
        ths_image_options options;
        uint8_t guard;
    } guarded = {.guard = GUARD};
    ths_image_options *options = &guarded.options;
    ths_image_options_init(options);
    EXPECT(guarded.guard == GUARD);
    EXPECT(ths_image_set_model(options, 0, 20, 1000, NULL) == THS_OK);
    EXPECT(fabs(ths_lambda(options->mu, options->alpha) - 1000) < 1e-6);
    options->wrap = THS_WRAP_X;
    options->round = true;
    options->edges = edges;
    ths_image_result *result = NULL;
    if (EXPECT(ths_smooth_image(&image, &image, options, &result, NULL) == THS_OK))
        EXPECT(result->converged && result->cuts == (size_t)2 * HEIGHT && result->threads >= 1);
    ths_free(result);
    size_t count = 0;
    EXPECT(ths_image_labels(edges, WIDTH, HEIGHT, THS_WRAP_X, labels, &count, NULL) == THS_OK && count == 2);
}

static void check_signal(void)
{
    static double values[ROWS], times[ROWS];
    for (int i = 0; i < ROWS; i++) {
        times[i] = 0.5 * i;
        values[i] = (i < 120 ? 1 : 4) + 0.1 * sin((double)i * i) + (i == 50 ? 9 : 0);
    }
    struct {
        ths_signal_options options;
        uint8_t guard;
    } guarded = {.guard = GUARD};
    ths_signal_options_init(&guarded.options);
    EXPECT(guarded.guard == GUARD);
    guarded.options.outliers = THS_OUTLIERS_DROP;
    guarded.options.noise = THS_NOISE_WHITE;
    guarded.options.times = times;
    ths_matrix signal = {.data = values, .rows = ROWS, .columns = 1};
    ths_signal_result *result = NULL;
    if (EXPECT(ths_smooth_signal(&signal, &signal, &guarded.options, &result, NULL) == THS_OK) &&
        EXPECT(result->jump_count == 1 && result->outlier_count == 1)) {
        EXPECT(result->jumps[0] == 120 && result->outliers[0] == 50);
        EXPECT(result->segments[1].rows == 80 && fabs(result->segments[1].level - 4) < 0.05);
        EXPECT(fabs(result->drift[0]) < 0.01);
    }
    ths_free(result);
}

static bool double_it(void *user, const double *x, double *y)
{
    for (size_t i = 0; i < *(size_t *)user; i++)
        y[i] = 2 * x[i];
    return true;
}

static void check_operator(void)
{
    size_t size = 12;
    double b[12] = {[7] = 6}, x[12];
    ths_operator a = {
        .rows = size, .columns = size, .apply = double_it, .apply_transposed = double_it, .user = &size};
    ths_recover_options options;
    ths_recover_options_init(&options);
    options.nonnegative = true;
    ths_recover_result *result = NULL;
    ths_error error;
    ths_status status = ths_recover_operator(&a, b, x, &options, &result, &error);
    bool is_left_out = status == THS_ERROR_SYSTEM && strstr(error.message, "THSMOOTH_BLAS");
    if (!is_left_out && EXPECT(status == THS_OK))
        EXPECT(result->support_count == 1 && result->support[0] == 7 && fabs(x[7] - 3) < 1e-9);
    ths_free(result);
}

int main(void)
{
    check_names();
    check_wrapped_regions();
    check_signal();
    check_operator();
    return failures != 0;
}
