/* The library without threads, FFTW, CHOLMOD and BLAS: its core works, and each missing part says that it is
 * missing. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

enum { WIDTH = 300, HEIGHT = 200 };

static int failures;
static ths_error error;

static void expect(bool holds, const char *what)
{
    if (!holds)
        fprintf(stderr, "fails: %s (%s)\n", what, error.message);
    failures += !holds;
}

static void expect_absent(ths_status status, const char *option)
{
    expect(status == THS_ERROR_SYSTEM && strstr(error.message, option), option);
}

/* A dark and a bright half, with a fine pattern on top. */
static ths_image halves(void)
{
    static uint8_t pixels[HEIGHT][WIDTH];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            pixels[y][x] = (uint8_t)((x < WIDTH / 2 ? 60 : 190) + (x + y) % 2 * 10);
    return (ths_image){.data = pixels, .width = WIDTH, .height = HEIGHT, .channels = 1};
}

static void check_pictures(void)
{
    for (int lambda = 40; lambda <= 400000; lambda *= 100) {
        ths_image image = halves();
        ths_image_options options;
        ths_image_result *result;
        ths_image_options_init(&options);
        ths_image_set_model(&options, 0, 20, lambda, &error);
        options.control.threads = 4;
        ths_smooth_image(&image, &image, &options, &result, &error);
        const uint8_t *pixels = image.data;
        expect(result && result->converged && result->cuts == HEIGHT && result->threads == 1, "one edge");
        expect(pixels[0] == 65 && pixels[WIDTH - 1] == 195, "flat halves");
        ths_free(result);
    }
}

static void check_signals(void)
{
    double values[] = {0, 0.1, 0, 0.1, 0, 5, 5.1, 5, 5.1, 5};
    ths_matrix signal = {.data = values, .rows = 10, .columns = 1};
    ths_signal_result *result;
    ths_smooth_signal(&signal, &signal, NULL, &result, &error);
    expect(result && result->jump_count == 1 && result->jumps[0] == 5 && fabs(values[0] - 0.05) < 0.06,
           "one jump");
    ths_free(result);
}

static void check_what_is_left_out(void)
{
    ths_image image = halves();
    ths_image_options options;
    ths_image_options_init(&options);
    options.solver = THS_SOLVER_FFT;
    expect_absent(ths_smooth_image(&image, &image, &options, NULL, &error), "THSMOOTH_FFTW");
    options.solver = THS_SOLVER_CHOLMOD;
    expect_absent(ths_smooth_image(&image, &image, &options, NULL, &error), "THSMOOTH_CHOLMOD");
    options.solver = THS_SOLVER_AUTO;
    options.start = THS_START_ZERO;
    expect_absent(ths_smooth_image(&image, &image, &options, NULL, &error), "THSMOOTH_FFTW");
    double one = 1, x;
    expect_absent(
        ths_recover(&(ths_matrix){.data = &one, .rows = 1, .columns = 1}, &one, &x, NULL, NULL, &error),
        "THSMOOTH_BLAS");
}

int main(void)
{
    check_pictures();
    check_signals();
    check_what_is_left_out();
    return failures > 0;
}
