#include "cli/image/describe.h"

#include "cli/console.h"
#include "cli/pictures.h"

#include <math.h>
#include <string.h>

/* Noise below this share of the range, half a level in 255, is reported as next to none. */
#define FAINT_NOISE 0.002

static void describe_noise_in_words(const struct conversion *self)
{
    const ths_image_result *result = self->subject.result;
    const ths_image_noise *noise = &result->noise;
    const char *input = self->job->input;
    if (look_gives(settings_of(self)->look, "sigma"))
        console_say(TONE_NOTE, "%s: removed noise of %.2g, as given", input, result->noise_deviation);
    else if (result->noise_deviation < FAINT_NOISE)
        console_say(TONE_NOTE, "%s: next to no noise was found (%.2g); --sigma X says how much to remove",
                    input, result->noise_deviation);
    else if (result->noise_doubt > 0.5)
        console_say(TONE_NOTE, "%s: removed noise of %.2g, a cautious guess; --sigma X overrules it", input,
                    result->noise_deviation);
    else
        console_say(TONE_NOTE, "%s: removed noise of %.2g", input, result->noise_deviation);
    console_say(
        TONE_DETAIL,
        "%s: noise %.3g with a grain of %.2f pixels, in colour %.3g with %.2f; %zu hot or dead samples",
        input, noise->deviation, noise->grain, noise->colour_deviation, noise->colour_grain,
        result->outliers);
}

static void describe_blur_in_words(const char *input, const ths_image_result *result)
{
    static const char *const words[][2] = {
        {"gauss", "a soft blur"}, {"disc", "a blur from the focus"}, {"shake", "a shake"}};
    const ths_image *psf = result->psf;
    for (size_t i = 0; i < COUNT(words); i++)
        if (strcmp(result->psf_kind, words[i][0]) == 0)
            console_say(TONE_NOTE, "%s: undid %s, within %zu x %zu pixels", input, words[i][1], psf->width,
                        psf->height);
    if (strcmp(result->psf_kind, "given") == 0)
        console_say(TONE_DETAIL, "%s: undid the given blur, within %zu x %zu pixels", input, psf->width,
                    psf->height);
}

/* The count is told for cells, and for a table unless --regions has set it. */
static void describe_count_in_words(const struct conversion *self)
{
    const ths_settings *look = settings_of(self)->look;
    size_t count = self->regions_found;
    const char *plural = count == 1 ? "" : "s";
    if (settings_figures(look) == THS_FIGURES_CELLS)
        console_say(
            TONE_NOTE, "%s: %zu cell%s%s", self->job->input, count, plural,
            count
                ? ""
                : "; only bright things that lie apart on a dark ground count, and not those within tissue");
    else if (job_wants(self->job, MAP_TABLE) && !look_gives(look, "regions"))
        console_say(TONE_NOTE, "%s: %zu region%s", self->job->input, count, plural);
}

void describe_in_words(const struct conversion *self, double seconds)
{
    const ths_image_result *result = self->subject.result;
    const ths_image *image = &self->page->picture.image;
    console_say(TONE_DETAIL, "%s: %zu x %zu, mu %g, alpha %g: energy %.6g, %zu cuts, %zu steps, %.3f s",
                self->job->input, image->width, image->height, result->mu, result->alpha, result->energy,
                result->cuts, result->steps, seconds);
    if (result->bands)
        console_say(TONE_NOTE, "%s: smoothed in %zu bands, to stay within the memory limit", self->job->input,
                    result->bands);
    if (result->noise.deviation > 0)
        describe_noise_in_words(self);
    if (result->psf)
        describe_blur_in_words(self->job->input, result);
    describe_count_in_words(self);
    if (isnan(result->lower_bound))
        return;
    double gap = result->energy > result->lower_bound ? result->energy / result->lower_bound - 1 : 0;
    console_say(TONE_NOTE, "%s: the energy %.6g is at most %.2f%% above the global minimum", self->job->input,
                result->energy, 100 * gap);
}

static json_t *describe_noise(const ths_image_result *result)
{
    const ths_image_noise *noise = &result->noise;
    return json_pack("{sf sf sf sf sf sf sf sf sf}", "sigma", result->noise_deviation, "doubt",
                     result->noise_doubt, "deviation", noise->deviation, "colour_deviation",
                     noise->colour_deviation, "grain", noise->grain, "colour_grain", noise->colour_grain,
                     "level", noise->level, "slope", noise->slope, "bend", noise->bend);
}

json_t *describe_as_json(const struct conversion *self, double seconds)
{
    const ths_image_result *result = self->subject.result;
    const ths_image *image = &self->page->picture.image;
    json_t *report = json_object();
    report_set(&report, "width", report_count(image->width));
    report_set(&report, "height", report_count(image->height));
    report_set(&report, "channels", report_count((size_t)image->channels));
    report_set(&report, "frames", report_count(self->pages_read));
    report_set(&report, "mu", report_number(result->mu));
    report_set(&report, "alpha", report_number(result->alpha));
    report_set(&report, "lambda", report_number(ths_lambda(result->mu, result->alpha)));
    report_set(&report, "energy", report_number(result->energy));
    if (!isnan(result->lower_bound))
        report_set(&report, "lower_bound", report_number(result->lower_bound));
    if (result->noise.deviation > 0)
        report_set(&report, "noise", describe_noise(result));
    if (result->psf)
        report_set(&report, "psf",
                   json_pack("{ss so so so}", "kind", result->psf_kind, "width",
                             report_count(result->psf->width), "height", report_count(result->psf->height),
                             "depth", report_count(MAX(result->psf->depth, 1))));
    report_set(&report, "outliers", report_count(result->outliers));
    report_set(&report, "cuts", report_count(result->cuts));
    if (self->subject.labels)
        report_set(&report, "regions", report_count(result->regions));
    if (result->bands)
        report_set(&report, "bands", report_count(result->bands));
    report_set(&report, "steps", report_count(result->steps));
    report_set(&report, "converged", json_boolean(result->converged));
    report_set(&report, "energy_by_step",
               report_numbers(result->energy_by_step, result->energy_by_step ? result->steps : 0));
    report_set(&report, "solver", report_text(ths_choice_name(THS_CHOICE_SOLVER, (int)result->solver)));
    report_set(&report, "simd", report_text(result->simd));
    report_set(&report, "threads", report_count((size_t)result->threads));
    report_set(&report, "seconds", report_number(seconds));
    return report;
}
