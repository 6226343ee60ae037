/* A program that was compiled against release 0.1's header, which lies beside it unchanged, and runs on
 * today's shared library. It calls every function, and shows that no struct has moved a field or grown. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

enum { WIDTH = 64, HEIGHT = 48, GUARD = 0x5a };

static int failures;

#define EXPECT(holds) expect(holds, #holds)

static void expect(bool holds, const char *what)
{
    if (!holds)
        fprintf(stderr, "fails: %s\n", what);
    failures += !holds;
}

static bool count_calls(void *calls, double done)
{
    *(int *)calls += done <= 1;
    return true;
}

static ths_image halves(void)
{
    static uint8_t pixels[HEIGHT][WIDTH];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            pixels[y][x] = (uint8_t)((x < WIDTH / 2 ? 60 : 190) + (x + y) % 2 * 10);
    return (ths_image){.data = pixels, .type = THS_TYPE_U8, .width = WIDTH, .height = HEIGHT, .channels = 1};
}

static void check_pictures(void)
{
    struct {
        ths_image_options options;
        uint8_t guard;
    } held = {.guard = GUARD};
    static uint8_t edges[2][HEIGHT][WIDTH];
    ths_image_options *options = &held.options;
    ths_image_result *result;
    ths_image image = halves();
    int calls = 0;
    ths_image_options_init(options);
    EXPECT(options->mu == 0.03 && options->alpha == 200 && options->chroma == 1 &&
           options->max_steps == 100000);
    EXPECT(ths_image_preset(options, THS_PRESET_CARTOON, NULL, NULL) == THS_OK && options->relative);
    EXPECT(options->alpha == 50 && options->chroma == 1.5 && held.guard == GUARD);

    ths_image_options_init(options);
    options->mu = 0.05;
    options->alpha = 20;
    options->energies = true;
    options->effort = THS_EFFORT_BEST;
    options->solver = THS_SOLVER_CHOLMOD;
    options->edges = &edges[0][0][0];
    options->control = (ths_control){.threads = 1, .progress = count_calls, .user = &calls};
    EXPECT(ths_image_memory(&image, &image, options) > (size_t)WIDTH * HEIGHT);
    EXPECT(ths_smooth_image(&image, &image, options, &result, NULL) == THS_OK && calls > 0);
    EXPECT(*(uint8_t *)image.data == 65 && edges[0][5][WIDTH / 2 - 1] && !edges[0][5][WIDTH / 2]);
    EXPECT(result->mu == 0.05 && result->cuts == HEIGHT && result->converged && result->threads == 1);
    EXPECT(result->solver == THS_SOLVER_CHOLMOD && *result->simd && result->lower_bound <= result->energy);
    EXPECT(result->energy == result->energy_by_step[result->steps - 1] && fabs(result->energy - 59.8) < 0.1);
    ths_free(result);
}

static void check_signals(void)
{
    struct {
        ths_signal_options options;
        uint8_t guard;
    } held = {.guard = GUARD};
    double values[] = {0, 0, NAN, 0, 9, 0, 0, 5, 5, 5};
    ths_matrix signal = {.data = values, .rows = 10, .columns = 1};
    ths_signal_result *result;
    ths_signal_options_init(&held.options);
    EXPECT(held.options.max_jumps == SIZE_MAX && held.options.min_length == 1 && held.guard == GUARD);
    held.options.mu = 0.1;
    held.options.alpha = 1;
    EXPECT(ths_smooth_signal(&signal, &signal, &held.options, &result, NULL) == THS_OK);
    EXPECT(result->missing == 1 && result->jump_count == 3 && result->jumps[0] == 4 && result->jumps[2] == 7);
    EXPECT(fabs(result->energy - 3) < 1e-9 && fabs(values[2]) < 1e-9 && fabs(values[4] - 9) < 1e-9);
    ths_free(result);
}

static void check_recovery(void)
{
    struct {
        ths_recover_options options;
        uint8_t guard;
    } held = {.guard = GUARD};
    double a[3][5] = {{1, 0, 0, 1, 2}, {0, 1, 0, 1, -1}, {0, 0, 1, 1, 3}}, b[] = {2, 2, 2}, x[5];
    ths_matrix matrix = {.data = a[0], .rows = 3, .columns = 5};
    ths_recover_result *result;
    ths_error error;
    ths_recover_options_init(&held.options);
    EXPECT(held.options.restarts == -1 && held.options.seed == 1 && held.guard == GUARD);
    EXPECT(ths_recover(&matrix, b, x, &held.options, &result, NULL) == THS_OK && fabs(x[3] - 2) < 1e-9);
    EXPECT(result->sparse && result->support_count == 1 && result->support[0] == 3 &&
           result->residual < 1e-9);
    ths_free(result);
    held.options.sigma = -1;
    EXPECT(ths_recover(&matrix, b, x, &held.options, &result, &error) == THS_ERROR_ARGUMENT && !result);
    EXPECT(error.status == THS_ERROR_ARGUMENT && strstr(error.message, "sigma"));
}

int main(void)
{
    EXPECT(strchr(ths_version(), '.') != NULL);
    EXPECT(ths_penalty(1, 2) == 0.25 && ths_threshold(3, 2) && ths_prox(1, 1, 0.5) == 0.5);
    check_pictures();
    check_signals();
    check_recovery();
    return failures > 0;
}
