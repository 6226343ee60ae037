#include <stdio.h>
#include <thsmooth/thsmooth.h>

enum { WIDTH = 64, HEIGHT = 48 };

int main(void)
{
    /* A dark and a bright half, with a fine pattern on top. */
    static uint8_t pixels[HEIGHT][WIDTH];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            pixels[y][x] = (uint8_t)((x < WIDTH / 2 ? 60 : 190) + (x + y) % 2 * 10);

    ths_image image = {.data = pixels, .type = THS_TYPE_U8, .width = WIDTH, .height = HEIGHT, .channels = 1};
    ths_settings *settings = ths_settings_new(NULL);
    if (!settings)
        return 1;
    ths_settings_set(settings, "mu", 0.05, NULL);
    ths_settings_set(settings, "alpha", 20, NULL);

    ths_image_result *result;
    ths_error error;
    ths_status status = ths_smooth(&image, &image, settings, NULL, &result, &error);
    ths_free(settings);
    if (status != THS_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%d and %d, with %zu cuts\n", pixels[0][0], pixels[0][WIDTH - 1], result->cuts);
    ths_free(result);
    return 0;
}
