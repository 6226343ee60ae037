#include "settings/rules.h"

#include "base/view.h"

#include <stdio.h>
#include <string.h>

enum { PHRASE_SIZE = 128 };

/* The result is the phrase that ends a message about the named circumstance, or null if that does not
 * hold. */
static const char *circumstance(const struct request *request, const char *name)
{
    const struct options *options = &request->options;
    const ths_image *in = request->in;
    bool is_best = options->effort == THS_EFFORT_BEST, merges = regions_are_merged(options);
    bool is_ink = options->figures == THS_FIGURES_INK;
    bool is_labelled = options->labels || options->edges || options->contours || options->drawing;
    bool has_colour = in->channels == 3 || (options->guide && options->guide->channels == 3);
    bool searches = options->start == THS_START_SEARCH || is_best || merges || options->dejpeg;
    const struct {
        const char *name;
        bool holds;
        const char *phrase;
    } all[] = {
        {"volume", in->depth, "on a volume"},
        {"deep-volume",
         in->depth && in->channels > MAX_CHANNELS &&
             (noise_exists(&options->noise) || options->outliers == THS_OUTLIERS_DROP),
         "on a volume of over four channels"},
        {"best-volume", in->depth && is_best, "on a volume"},
        {"zero-volume", in->depth && options->start == THS_START_ZERO, "on a volume"},
        {"exact-volume", in->depth && options->solver > THS_SOLVER_ITERATIVE, "on a volume"},
        {"best-picture", !in->depth && is_best, "with `effort=best`"},
        {"one-channel", in->channels == 1 && !(options->guide && merges), "on a picture of one channel"},
        {"many-channels", in->channels > MAX_CHANNELS, "on over four channels"},
        {"no-colour", !has_colour, "on a picture that is not RGB"},
        {"not-a-photo", in->channels != 1 && in->channels != 3, "on a picture that is not grey or RGB"},
        {"channels-apart", options->per_channel && !options->guide && !merges, "with `per-channel`"},
        {"guided", options->guide && !merges, "with `guide`"},
        {"no-preset", options->preset == NO_PRESET, "without `preset`"},
        {"overridden", request->overrides_strength, "where the settings that it would change are given"},
        {"no-denoise", options->preset != THS_PRESET_DENOISE && options->deblur == 0,
         "without `preset=denoise` or `deblur`"},
        {"tiny-blind", options->deblur > 0 && !options->psf && MIN(in->width, in->height) < LEAST_BLIND_SIDE,
         "on a picture that is too small to find a blur in"},
        {"blind-volume", in->depth && !options->psf, "on a volume without `psf`"},
        {"painted", regions_are_painted(options), "where regions are painted flat"},
        {"no-model", options->exact || is_ink, options->exact ? "where nothing is smoothed" : "on ink"},
        {"exact-instead", options->exact && options->preset != THS_PRESET_EXACT, "with `exact`"},
        {"copied", options->exact && !merges && !is_labelled, "where the picture is only copied"},
        {"always-round", merges && !options->objects, "with regions, whose outlines are always round"},
        {"ink-volume", is_ink && in->depth, "on a volume"},
        {"ink-only", is_ink && options->only, "with `only`"},
        {"no-regions", !merges, "without `regions`, `min-area` or `level`"},
        {"no-search", !searches, "without the search for edges, which `start` leaves out"},
        {"no-jpeg", !options->quantisation, "on what is no grey or YCbCr JPEG as it was stored"},
        {"nothing-to-keep", options->outliers == THS_OUTLIERS_KEEP && !noise_exists(&options->noise),
         "where no noise is removed"}};
    for (size_t i = 0; i < COUNT(all); i++)
        if (strcmp(all[i].name, name) == 0)
            return all[i].holds ? all[i].phrase : NULL;
    return NULL;
}

/* A setting is spelled as the user knows it, with the name of the preset if the preset has set it. */
static void spell(const struct request *request, const struct row *row, char text[PHRASE_SIZE])
{
    const ths_setting *about = &row->about;
    const char *preset = ths_choice_name(THS_CHOICE_PRESET, request->options.preset);
    const char *value = about->type == THS_SETTING_CHOICE
                            ? ths_choice_name(about->choice, (int)row_get(row, &request->options))
                            : NULL;
    if (preset && !settings_give(request->settings, about->name))
        snprintf(text, PHRASE_SIZE, "`%s` (from `preset=%s`)", about->name, preset);
    else
        snprintf(text, PHRASE_SIZE, "`%s%s%s`", about->name, value ? "=" : "", value ? value : "");
}

/* An obstacle is a listed setting that is on, or a listed circumstance that holds. `phrase` names the
 * first. */
static bool find_obstacle(const struct request *request, const char *list, char phrase[2 * PHRASE_SIZE])
{
    for (const char *word = list ? list : ""; *word; word += strspn(word, " ")) {
        char name[PHRASE_SIZE];
        size_t length = strcspn(word, " ");
        const struct row *row = row_named(word, length);
        snprintf(name, sizeof name, "%.*s", (int)length, word);
        word += length;
        if (row && row_is_on(row, &request->options)) {
            spell(request, row, name);
            return snprintf(phrase, (size_t)2 * PHRASE_SIZE, "with %s", name);
        }
        if (circumstance(request, name))
            return snprintf(phrase, (size_t)2 * PHRASE_SIZE, "%s", circumstance(request, name));
    }
    return false;
}

ths_status rules_check(const struct request *request, ths_error *error)
{
    const struct row *row;
    for (size_t i = 0; (row = row_at(i)); i++)
        TRY(row_check(row, row_get(row, &request->options), error));
    for (size_t i = 0; (row = row_at(i)); i++) {
        char setting[PHRASE_SIZE], obstacle[2 * PHRASE_SIZE];
        if (!row_is_on(row, &request->options) || !find_obstacle(request, row->about.refused_with, obstacle))
            continue;
        spell(request, row, setting);
        return FAIL(error, THS_ERROR_ARGUMENT, "%s cannot be used %s%s", setting, obstacle,
                    request->in->depth ? "; leave it out, or smooth the planes one by one" : "");
    }
    return THS_OK;
}

void rules_drop_idle(struct request *request, struct warnings *warnings)
{
    const struct request whole = *request;
    const struct row *row;
    for (size_t i = 0; (row = row_at(i)); i++) {
        char setting[PHRASE_SIZE], obstacle[2 * PHRASE_SIZE];
        if (!row_is_on(row, &whole.options) || !find_obstacle(&whole, row->about.idle_with, obstacle))
            continue;
        spell(&whole, row, setting);
        if (whole.settings->is_given[i])
            warnings_add(warnings, "%s does nothing %s", setting, obstacle);
        row_put(row, &request->options, row->about.usual);
    }
}
