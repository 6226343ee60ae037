/* What core.js calls: the library on RGBA bytes, with numbers and text for arguments. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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
/* A row of the table of settings, as JSON. Null past the last. */
THS_API const char *page_describe(size_t index);
/* A chosen setting's value, or NaN if it is not set. */
THS_API double page_get(const char *name);
/* Of the last smoothing, as lines. */
THS_API const char *page_warnings(void);

/* The others return null, or else a message. */

/* Forgets all settings. */
THS_API const char *page_reset(void);
/* `text` is a number, or the name of a choice. */
THS_API const char *page_set(const char *name, const char *text);
/* Replaces the preset by what it stands for on this picture. */
THS_API const char *page_choose(uint8_t *pixels, size_t width, size_t height);
/* Smooths the chosen picture in place, or a copy that was reduced by `scale`, to the same look. `edges`
 * receives two flags for each pixel. */
THS_API const char *page_smooth(uint8_t *pixels, size_t width, size_t height, double scale, uint8_t *edges);
/* `svg` receives a drawing of the picture, which is lost. It needs no page_choose. */
THS_API const char *page_draw(uint8_t *pixels, size_t width, size_t height, char **svg);

static ths_settings *chosen;
static ths_image_result *result;
static ths_error error;

static const char *message_of(ths_status status)
{
    return status == THS_OK ? NULL : error.message;
}

static ths_image image_of(uint8_t *pixels, size_t width, size_t height)
{
    return (ths_image){.data = pixels, .width = width, .height = height, .channels = 3, .has_alpha = true};
}

void *page_allocate(size_t bytes)
{
    return malloc(bytes);
}

void page_free(void *block)
{
    free(block);
}

const char *page_describe(size_t index)
{
    static const char *const types[] = {"flag", "whole", "number", "choice", "address", "address"};
    static char text[256];
    const ths_setting *setting = ths_setting_at(index);
    if (!setting)
        return NULL;
    snprintf(text, sizeof text, "{\"name\": \"%s\", \"type\": \"%s\", \"usual\": %.17g, \"alone\": %g}",
             setting->name, strcmp(setting->group, "data") == 0 ? "address" : types[setting->type],
             setting->usual, setting->alone);
    return text;
}

double page_get(const char *name)
{
    return ths_settings_get(chosen, name);
}

const char *page_warnings(void)
{
    return result ? result->warnings : "";
}

const char *page_reset(void)
{
    ths_free(chosen);
    chosen = ths_settings_new(NULL);
    return chosen ? NULL : "out of memory";
}

const char *page_set(const char *name, const char *text)
{
    const ths_setting *setting;
    for (size_t i = 0; (setting = ths_setting_at(i)) && strcmp(setting->name, name) != 0;)
        i++;
    int choice = 0;
    bool is_choice = setting && setting->type == THS_SETTING_CHOICE;
    if (is_choice && ths_choice_value(setting->choice, text, &choice, &error) != THS_OK)
        return error.message;
    return message_of(ths_settings_set(chosen, name, is_choice ? choice : strtod(text, NULL), &error));
}

const char *page_choose(uint8_t *pixels, size_t width, size_t height)
{
    ths_image image = image_of(pixels, width, height);
    return message_of(ths_settings_resolve(chosen, &image, 0, &error));
}

static bool report_progress(void *user, double done)
{
    (void)user;
    page_progress(done);
    return true;
}

/* Reducing a picture is to its settings what `relative` is to a picture under one megapixel. */
static ths_status suit_a_reduced_copy(const ths_image *image, double scale)
{
    const ths_image_noise *found = ths_settings_get_data(chosen, "noise");
    if (found) {
        ths_image_noise noise = *found;
        noise.deviation *= (float)scale;
        noise.colour_deviation *= (float)scale;
        ths_settings_set_data(chosen, "noise", &noise, NULL);
    }
    ths_settings_set(chosen, "descreen", scale * ths_settings_get(chosen, "descreen"), NULL);
    ths_settings_set(chosen, "relative", true, NULL);
    return ths_settings_resolve(chosen, image, (size_t)ceil(1e6 * scale * scale), &error);
}

const char *page_smooth(uint8_t *pixels, size_t width, size_t height, double scale, uint8_t *edges)
{
    ths_image image = image_of(pixels, width, height);
    if (scale < 1 && suit_a_reduced_copy(&image, scale) != THS_OK)
        return error.message;
    ths_settings_set_data(chosen, "edges", edges, NULL);
    ths_free(result);
    ths_control control = {.progress = report_progress};
    return message_of(ths_smooth(&image, &image, chosen, &control, &result, &error));
}

const char *page_draw(uint8_t *pixels, size_t width, size_t height, char **svg)
{
    ths_image image = image_of(pixels, width, height);
    ths_settings_set_data(chosen, "drawing", svg, NULL);
    return message_of(
        ths_smooth(&image, &image, chosen, &(ths_control){.progress = report_progress}, NULL, &error));
}
