/* Over the whole table: a setting changes the result, or a message names it. */
#include "support/pictures.h"
#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 48, HEIGHT = 40, PLANES = 3 };
enum kind { PICTURE, FRAME, VOLUME };

struct outcome {
    ths_image out;
    bool is_refused;
    char said[2048];
};

/* A value that is far from the default. NaN for the settings that only callers set. */
static double telling_value(const ths_setting *setting)
{
    static const struct {
        const char *name;
        double value;
    } values[] = {{"preset", THS_PRESET_DENOISE},
                  {"strength", 3},
                  {"sigma", 0.2},
                  {"mu", 0.01},
                  {"alpha", 30},
                  {"regions", 5},
                  {"lambda", 500},
                  {"chroma", 2},
                  {"detail", 0.5},
                  {"descreen", 1},
                  {"stops", 2},
                  {"outliers", THS_OUTLIERS_KEEP},
                  {"min-area", 150},
                  {"level", 0.2},
                  {"colours", 3},
                  {"figures", THS_FIGURES_INK},
                  {"effort", THS_EFFORT_BEST},
                  {"start", THS_START_INPUT},
                  {"solver", THS_SOLVER_CHOLMOD},
                  {"tol", 1e-9},
                  {"max-steps", 1}};
    for (size_t i = 0; i < COUNT(values); i++)
        if (strcmp(values[i].name, setting->name) == 0)
            return values[i].value;
    if (strcmp(setting->group, "data") == 0)
        return NAN;
    cr_assert(setting->alone > 0 || setting->type == THS_SETTING_PICTURE, "%s needs a value here",
              setting->name);
    return setting->alone;
}

static void give(ths_settings *settings, const ths_setting *setting)
{
    static ths_image companion;
    if (!companion.data)
        companion = drawing(WIDTH, HEIGHT, 3, 0.1, 7);
    static float streak[] = {1, 2, 1};
    static const ths_image psf = {streak, THS_TYPE_F32, 3, 1, .channels = 1};
    if (setting && strcmp(setting->name, "psf") == 0)
        cr_assert_eq(ths_settings_set_data(settings, "psf", &psf, NULL), THS_OK);
    else if (setting && setting->type == THS_SETTING_PICTURE)
        cr_assert_eq(ths_settings_set_data(settings, setting->name, &companion, NULL), THS_OK);
    else if (setting)
        cr_assert_eq(ths_settings_set(settings, setting->name, telling_value(setting), NULL), THS_OK);
}

/* Shapes under rings, with noise and a hot pixel. */
static ths_image input_of(enum kind kind)
{
    ths_image in = drawing(WIDTH, (size_t)HEIGHT * (kind == VOLUME ? PLANES : 1), 3, 0.06, 1);
    for (size_t i = 0; i < sample_count(&in); i++) {
        size_t x = i / 3 % WIDTH, y = i / 3 / WIDTH % HEIGHT;
        ((double *)in.data)[i] += 0.15 * sin(hypot((double)x - 20, (double)y - 17) / 2);
    }
    ((double *)in.data)[(size_t)3 * (5 * WIDTH + 5)] = 3;
    return in;
}

static struct outcome smooth_with(enum kind kind, const ths_setting *first, const ths_setting *second)
{
    ths_image in = input_of(kind);
    struct outcome outcome = {.out = blank_like(&in)};
    ths_image out = outcome.out;
    in.height = out.height = HEIGHT;
    in.depth = out.depth = kind == VOLUME ? PLANES : 0;
    ths_settings *settings = ths_settings_new(NULL);
    ths_video *video = NULL;
    ths_settings_set_data(settings, "steady", kind == FRAME ? &video : NULL, NULL);
    give(settings, first);
    give(settings, second);
    ths_image_result *result;
    ths_error error;
    outcome.is_refused = ths_smooth(&in, &out, settings, NULL, &result, &error) != THS_OK;
    snprintf(outcome.said, sizeof outcome.said, "%s", outcome.is_refused ? error.message : result->warnings);
    ths_free(result);
    ths_free(video);
    ths_free(settings);
    return outcome;
}

static bool names(const struct outcome *outcome, const ths_setting *setting)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, "`%s", setting->name);
    return strstr(outcome->said, quoted);
}

/* A limit need not be reached, and two ways to solve may end at the same result. */
static bool only_steers_the_solver(const ths_setting *setting)
{
    return strcmp(setting->group, "method") == 0 || strcmp(setting->group, "solver") == 0;
}

/* `first` may be null. */
static void expect_each_to_act_beside(enum kind kind, const ths_setting *first)
{
    struct outcome without = smooth_with(kind, first, NULL);
    const ths_setting *setting;
    for (size_t i = 0; !without.is_refused && (setting = ths_setting_at(i)); i++) {
        if (setting == first || isnan(telling_value(setting)) || (first && only_steers_the_solver(setting)))
            continue;
        struct outcome with = smooth_with(kind, first, setting);
        bool acts = !with.is_refused && largest_difference(&with.out, &without.out) > 0;
        bool is_explained = names(&with, setting) || (with.is_refused && first && names(&with, first));
        cr_expect(acts || is_explained, "%s is ignored beside %s, in kind %d: %s", setting->name,
                  first ? first->name : "nothing", kind, with.said);
    }
}

Test(table, every_setting_acts_or_is_named)
{
    for (enum kind kind = PICTURE; kind <= VOLUME; kind++)
        expect_each_to_act_beside(kind, NULL);
}

Test(table, so_does_each_of_a_pair)
{
    const ths_setting *first;
    for (size_t i = 0; (first = ths_setting_at(i)); i++)
        if (!isnan(telling_value(first))) {
            expect_each_to_act_beside(PICTURE, first);
            expect_each_to_act_beside(VOLUME, first);
        }
}
