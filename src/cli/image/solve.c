#include "cli/image/solve.h"

#include "cli/image/maps.h"
#include "cli/image/memory.h"
#include "cli/image/pages.h"
#include "cli/image/subject.h"
#include "cli/picture/settings.h"
#include "io/image/holes.h"

#include <string.h>

/* A drawing's least region, in pixels. */
enum { LEAST_SHAPE = 6 };

/* A drawing gets sensible settings in place of those that were not given. */
static struct look_settings look_of(const struct conversion *self)
{
    struct look_settings look = settings_of(self)->look;
    if (!conversion_draws(self))
        return look;
    if (!look.preset.given && look.mu == 0 && look.alpha == 0 && look.lambda == 0)
        look.preset = (struct choice){true, THS_PRESET_CARTOON};
    if (!settings_ask_for_regions(&look))
        look.min_area = LEAST_SHAPE;
    return look;
}

static ths_status make_options(const struct conversion *self, const ths_image *in, ths_image_options *options)
{
    const struct subject *subject = &self->subject;
    const struct common_settings *common = &settings_of(self)->common;
    const ths_image *mask =
        subject->weights.data ? &subject->weights : subject_companion(self, COMPANION_MASK);
    struct look_settings look = look_of(self);
    struct picture picture = {*in, .quantisation = self->page->picture.quantisation};
    TRY(settings_image_options(&look, &picture, mask, options, self->error));
    options->dejpeg = options->dejpeg ? &self->page->picture.quantisation : NULL;
    options->guide = subject_companion(self, COMPANION_GUIDE);
    options->only = subject_companion(self, COMPANION_ONLY);
    options->energies = common->report || common->verbose || options->effort == THS_EFFORT_BEST;
    options->control = self->job->control;
    options->edges = subject->edges;
    options->labels = subject->labels;
    options->contours = subject->contours;
    return THS_OK;
}

ths_status solve_memory(const struct conversion *self, const ths_image *in, const ths_image *out,
                        struct need *need)
{
    ths_image_options options;
    TRY(make_options(self, in, &options));
    options.labels = maps_need_labels(self) ? &(uint32_t){0} : NULL;
    options.contours = job_wants(self->job, MAP_CONTOURS) ? &(float){0} : NULL;
    size_t steady = settings_of(self)->image.steady
                        ? 5 * sizeof(float) * in->width * in->height * (size_t)in->channels
                        : 0;
    need->least = ths_image_memory(in, out, &options) + steady;
    need->most = ths_image_most_memory(in, out, &options) + steady;
    return THS_OK;
}

const char *solve_cheaper_way(const struct conversion *self)
{
    const struct look_settings *look = &settings_of(self)->look;
    if (choice_or(look->solver, THS_SOLVER_AUTO) > THS_SOLVER_ITERATIVE)
        return "--solver iterative takes less, or ";
    bool is_costly =
        choice_or(look->start, 0) == THS_START_ZERO || choice_or(look->effort, 0) == THS_EFFORT_BEST;
    return is_costly ? "the default --start and --effort take less, or " : "";
}

/* A map's tile may be one hole, and a stack may have a page of NaN. A lone picture of NaN is left for the
 * library to refuse. */
static bool is_blank(struct conversion *self, size_t time)
{
    for (size_t index = 0; index < self->pages.count; index++)
        if (series_place(&self->series, index, STACK_TIME) == time &&
            !holes_leave_nothing(&page_at(self, index)->picture))
            return false;
    bool is_alone = self->subjects_done == 0 && series_count(&self->series, STACK_TIME) == 1 &&
                    !conversion_has_next(self);
    return self->subject.weights.data || !is_alone;
}

/* It stays as it is. One pixel stands in for it, so that it has a report like any other. */
static ths_status pass_blank(struct subject *subject, ths_error *error)
{
    ths_image tall = view_tall(&subject->out),
              pixel = {.data = &(uint8_t){0}, .width = 1, .height = 1, .channels = 1};
    for (size_t i = 0; i < tall.width * tall.height * view_samples(&tall); i++)
        image_put(&tall, i, type_is_float(tall.type) ? image_get(&subject->in, i) : 0);
    ths_image_options options;
    ths_image_options_init(&options);
    options.energies = true;
    return ths_smooth_image(&pixel, &pixel, &options, &subject->result, error);
}

static const char *way_to_converge(const ths_image_result *result, const ths_image_options *options)
{
    if (result->steps >= options->max_steps)
        return "raise --max-steps";
    return options->wrap ? "the seam may show, since the smoothing reaches too far round; lower --lambda"
                         : "raise --tol, or try --solver cholmod";
}

static void warn_of_result(struct conversion *self, const ths_image_options *options)
{
    const ths_image_result *result = self->subject.result;
    size_t wanted = options->regions, count = result->regions;
    if (!result->converged && options->effort != THS_EFFORT_FAST)
        warnings_add(&self->warnings, "no fixed point after %zu steps; %s", result->steps,
                     way_to_converge(result, options));
    if (count && count < wanted)
        warnings_add(&self->warnings, "it has only %zu region%s; a higher --alpha%s may give more", count,
                     count == 1 ? "" : "s", settings_of(self)->look.min_area ? " or a lower --min-area" : "");
    else if (wanted && count > wanted)
        warnings_add(&self->warnings, "it has %zu regions, since pixels without data part them", count);
}

static ths_status smooth(struct conversion *self)
{
    const struct settings *settings = settings_of(self);
    struct subject *subject = &self->subject;
    if (!settings->picture.range.given && !settings_map_tones(&settings->look) &&
        !self->page->picture.is_linear)
        settings_warn_of_range(&subject->in, subject->weights.data ? &subject->weights : NULL,
                               &self->warnings);
    ths_image_options options;
    TRY(make_options(self, &subject->in, &options));
    subject->noise = options.noise;
    options.control.max_memory = memory_left(self);
    TRY(memory_explain(settings->image.steady ? ths_smooth_frame(&subject->in, &subject->out, &options,
                                                                 &self->video, &subject->result, self->error)
                                              : ths_smooth_image(&subject->in, &subject->out, &options,
                                                                 &subject->result, self->error),
                       self));
    warn_of_result(self, &options);
    return THS_OK;
}

ths_status solve_subject(struct conversion *self, size_t time)
{
    struct subject *subject = &self->subject;
    TRY(is_blank(self, time) ? pass_blank(subject, self->error) : smooth(self));
    TRY(memory_check_regions(self));
    return conversion_draws(self)
               ? ths_image_draw_regions(&subject->in, subject->labels, &subject->drawing, self->error)
               : THS_OK;
}
