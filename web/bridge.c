/* What core.js calls: the library on RGBA bytes, with plain numbers for arguments. */
#include <math.h>
#include <stdlib.h>
#include <thsmooth/thsmooth.h>

#ifdef __wasm__
#define IMPORTED __attribute__((import_module("page"), import_name("page_progress")))
#else
#define IMPORTED
#endif

IMPORTED void page_progress(double done);

/* Null if memory runs out. */
THS_API void *page_allocate(size_t bytes);
THS_API void page_free(void *block);

/* The others return null, or else a message. */

/* `settings` holds mu, alpha, detail, antialias, round, strength and regions. Each that is NaN receives the
 * preset's or the default. `preset` may be empty. */
THS_API const char *page_choose(uint8_t *pixels, size_t width, size_t height, const char *preset,
                                double *settings);

/* Smooths the chosen picture in place, or a copy that was reduced by `scale`, to the same look. `edges`
 * receives two flags for each pixel. */
THS_API const char *page_smooth(uint8_t *pixels, size_t width, size_t height, double scale, uint8_t *edges);

/* `svg` receives a drawing of the chosen picture. */
THS_API const char *page_draw(uint8_t *pixels, size_t width, size_t height, char **svg);

enum { MU, ALPHA, DETAIL, ANTIALIAS, ROUND, STRENGTH, REGIONS };

/* The second is in pixels, as in the program's drawings. */
enum { SIDE_OF_A_MEGAPIXEL = 1000, LEAST_SHAPE = 6 };

static ths_image_options chosen;
static ths_error error;

void *page_allocate(size_t bytes)
{
    return malloc(bytes);
}

void page_free(void *block)
{
    free(block);
}

static ths_image image_of(uint8_t *pixels, size_t width, size_t height)
{
    return (ths_image){.data = pixels, .width = width, .height = height, .channels = 3, .has_alpha = true};
}

static double settle(double *setting, double otherwise)
{
    return *setting = isnan(*setting) ? otherwise : *setting;
}

const char *page_choose(uint8_t *pixels, size_t width, size_t height, const char *preset, double *settings)
{
    ths_image image = image_of(pixels, width, height);
    int index;
    ths_image_options_init(&chosen);
    chosen.strength = (float)fmin(fmax(settle(&settings[STRENGTH], 1), -1e9), 1e9);
    chosen.regions = (uint32_t)fmin(fmax(settle(&settings[REGIONS], 0), 0), 1e9);
    if (*preset && (ths_choice_value(THS_CHOICE_PRESET, preset, &index, &error) != THS_OK ||
                    ths_image_preset(&chosen, (ths_preset)index, &image, &error) != THS_OK))
        return error.message;
    chosen.mu = settle(&settings[MU], chosen.mu);
    chosen.alpha = settle(&settings[ALPHA], chosen.alpha);
    chosen.detail = settle(&settings[DETAIL], chosen.detail);
    chosen.antialias = settle(&settings[ANTIALIAS], chosen.antialias);
    chosen.round = settle(&settings[ROUND], chosen.round) != 0;
    ths_image_resolve_relative(&chosen, width, height);
    return NULL;
}

static bool report_progress(void *user, double done)
{
    (void)user;
    page_progress(done);
    return true;
}

/* Reducing a picture is to its settings what `relative` is to a picture under one megapixel. */
const char *page_smooth(uint8_t *pixels, size_t width, size_t height, double scale, uint8_t *edges)
{
    ths_image image = image_of(pixels, width, height);
    ths_image_options options = chosen;
    size_t side = (size_t)lround(scale * SIDE_OF_A_MEGAPIXEL);
    options.relative = true;
    ths_image_resolve_relative(&options, side, side);
    options.descreen *= (float)scale;
    options.noise.deviation *= (float)scale;
    options.noise.colour_deviation *= (float)scale;
    options.edges = edges;
    options.control.progress = report_progress;
    return ths_smooth_image(&image, &image, &options, NULL, &error) == THS_OK ? NULL : error.message;
}

const char *page_draw(uint8_t *pixels, size_t width, size_t height, char **svg)
{
    ths_image image = image_of(pixels, width, height),
              smooth = image_of(malloc(4 * width * height), width, height);
    ths_image_options options = chosen;
    options.min_area = options.regions || options.level > 0 ? 0 : LEAST_SHAPE;
    options.labels = malloc(width * height * sizeof *options.labels);
    error = (ths_error){THS_ERROR_MEMORY, "out of memory"};
    bool is_drawn = smooth.data && options.labels &&
                    ths_smooth_image(&image, &smooth, &options, NULL, &error) == THS_OK &&
                    ths_image_draw_regions(&image, options.labels, svg, &error) == THS_OK;
    free(smooth.data);
    free(options.labels);
    return is_drawn ? NULL : error.message;
}
