#include "cli/image/solve.h"

#include "cli/image/chroma.h"
#include "cli/image/memory.h"
#include "cli/image/subject.h"
#include "cli/pictures.h"
#include "io/image/holes.h"

#include <string.h>

/* A map's tile may be one hole, and a stack may have a page of NaN. A lone picture of NaN is left for the
 * library to refuse. */
static bool is_blank(struct conversion *self, size_t time)
{
    for (size_t index = 0; index < self->pages.count; index++)
        if (subject_has_page(self, index, time) && !holes_leave_nothing(&page_at(self, index)->picture))
            return false;
    bool is_alone = self->subjects_done == 0 && series_count(&self->series, STACK_TIME) == 1 &&
                    !conversion_has_next(self);
    return self->subject.weights.data || !is_alone;
}

/* A blank subject is not smoothed. One pixel stands in for it, so that it has a report like any other. */
static ths_status pass_blank(struct subject *subject, ths_error *error)
{
    ths_image tall = view_tall(&subject->out),
              pixel = {.data = &(uint8_t){0}, .width = 1, .height = 1, .channels = 1};
    for (size_t i = 0; i < tall.width * tall.height * view_samples(&tall); i++)
        image_put(&tall, i, type_is_float(tall.type) ? image_get(&subject->in, i) : 0);
    ths_settings *look = ths_settings_new(NULL);
    ths_status status = look ? ths_settings_set(look, "energies", true, error) : FAIL_MEMORY(error);
    if (status == THS_OK)
        status = ths_smooth(&pixel, &pixel, look, NULL, &subject->result, error);
    ths_free(look);
    return status;
}

static ths_status smooth(struct conversion *self)
{
    const struct settings *settings = settings_of(self);
    struct subject *subject = &self->subject;
    if (!settings->picture.range.given && self->reader != &y4m_codec && !settings_map_tones(settings->look) &&
        !settings_suit_any_range(settings->look) && !self->page->picture.is_linear)
        settings_warn_of_range(&subject->in, subject->weights.data ? &subject->weights : NULL,
                               &self->warnings);
    ths_settings *look = subject_settings(self);
    ths_control control = self->job->control;
    control.max_memory = memory_left(self);
    ths_status status =
        look ? ths_smooth(&subject->in, &subject->out, look, &control, &subject->result, self->error)
             : FAIL_MEMORY(self->error);
    ths_free(look);
    TRY(memory_explain(status, self));
    if (subject->result->rounded_light != 0 && !strstr(self->warnings.text, "--depth float"))
        warnings_add(&self->warnings,
                     "rounding to whole numbers changes the light by %+.0f%%; --depth float keeps it",
                     100 * subject->result->rounded_light);
    for (const char *line = subject->result->warnings; *line; line += strcspn(line, "\n") + 1)
        warnings_add(&self->warnings, "%.*s", (int)strcspn(line, "\n"), line);
    return THS_OK;
}

ths_status solve_subject(struct conversion *self, size_t time)
{
    struct subject *subject = &self->subject;
    if (self->page->picture.chroma.data)
        TRY(chroma_smooth_beside(self, smooth));
    else
        TRY(is_blank(self, time) ? pass_blank(subject, self->error) : smooth(self));
    return memory_check_regions(self);
}
