/* A program that was compiled against release 0.3's header, which lies beside it unchanged, and runs on
 * today's shared library. It uses what 0.3 added to 0.2. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

enum { WIDTH = 64, HEIGHT = 48, PLANES = 4, PIXELS = WIDTH * HEIGHT, GUARD = 0x5a };

static int failures;
static float samples[PLANES * PIXELS], smooth[PLANES * PIXELS];
static uint32_t labels[PLANES * PIXELS];
static const ths_image
    in = {.data = samples, .type = THS_TYPE_F32, .width = WIDTH, .height = HEIGHT, .channels = 1},
    out = {.data = smooth, .type = THS_TYPE_F32, .width = WIDTH, .height = HEIGHT, .channels = 1};

#define EXPECT(holds) expect(holds, #holds)

static bool expect(bool holds, const char *what)
{
    if (!holds)
        fprintf(stderr, "fails: %s\n", what);
    failures += !holds;
    return holds;
}

static float clean_at(size_t i)
{
    return i % WIDTH < WIDTH / 2 ? 0.25F : 0.75F;
}

/* Two halves, with noise whose deviation is 0.02. */
static void make_samples(void)
{
    uint32_t state = 1;
    for (size_t i = 0; i < (size_t)PLANES * PIXELS; i++) {
        state = state * 1664525 + 1013904223;
        samples[i] = clean_at(i) + 0.07F * ((float)(state >> 8) / (1 << 24) - 0.5F);
    }
}

static double error_of_result(void)
{
    double sum = 0;
    for (size_t i = 0; i < PIXELS; i++)
        sum += pow(smooth[i] - clean_at(i), 2);
    return sqrt(sum / PIXELS);
}

static void check_presets(void)
{
    struct {
        ths_image_options options;
        uint8_t guard;
    } guarded = {.guard = GUARD};
    ths_image_options *options = &guarded.options;
    ths_image_options_init(options);
    for (int preset = THS_PRESET_CLIPART; preset <= THS_PRESET_SEGMENT; preset++)
        EXPECT(ths_image_preset(options, (ths_preset)preset, NULL, NULL) == THS_OK);
    EXPECT(options->objects && options->level > 0);
    options->strength = 1.2F;
    EXPECT(ths_image_preset(options, THS_PRESET_DENOISE, &in, NULL) == THS_OK && guarded.guard == GUARD);
    EXPECT(!options->objects && options->noise.deviation > 0.01F);
    ths_video *video = NULL;
    for (int frame = 0; frame < 2; frame++)
        EXPECT(ths_smooth_frame(&in, &out, options, &video, NULL, NULL) == THS_OK &&
               error_of_result() < 0.01);
    ths_free(video);
}

static void check_regions(void)
{
    static float contours[2 * PIXELS];
    ths_image_options options;
    ths_image_options_init(&options);
    options.regions = 2;
    options.labels = labels;
    options.contours = contours;
    ths_image_result *result;
    ths_region *regions;
    ths_ring *rings;
    size_t count;
    char *svg;
    if (!EXPECT(ths_smooth_image(&in, &out, &options, &result, NULL) == THS_OK))
        return;
    EXPECT(result->regions == 2 && contours[WIDTH / 2 - 1] > 0.5F);
    EXPECT(ths_image_measure(&in, labels, 2, &regions, NULL) == THS_OK && regions[1].pixels == PIXELS / 2 &&
           fabs(regions[1].means[0] - 0.75) < 0.01);
    EXPECT(ths_image_outlines(labels, WIDTH, HEIGHT, &rings, &count, NULL) == THS_OK && count == 2 &&
           rings[1].count == 4);
    EXPECT(ths_image_draw_regions(&in, labels, &svg, NULL) == THS_OK && strstr(svg, "region2"));
    ths_free(result);
    ths_free(regions);
    ths_free(rings);
    ths_free(svg);
}

/* `round` and `antialias` did nothing on a volume, and were no error. */
static void check_volume(void)
{
    ths_image volume = in, smooth_volume = out;
    volume.depth = smooth_volume.depth = PLANES;
    volume.spacing[0] = volume.spacing[1] = 1;
    volume.spacing[2] = 2;
    ths_image_options options;
    ths_image_options_init(&options);
    options.round = true;
    options.antialias = 1;
    options.labels = labels;
    ths_range range;
    EXPECT(ths_image_range(&volume, NULL, &range, NULL) == THS_OK && !range.misfits && range.high > 0.75);
    EXPECT(ths_image_memory(&volume, &smooth_volume, &options) > sizeof samples);
    EXPECT(ths_smooth_image(&volume, &smooth_volume, &options, NULL, NULL) == THS_OK &&
           error_of_result() < 0.01);
    EXPECT(labels[0] == 1 && labels[PLANES * PIXELS - 1] == 2);
}

int main(void)
{
    make_samples();
    check_presets();
    check_regions();
    check_volume();
    return failures != 0;
}
