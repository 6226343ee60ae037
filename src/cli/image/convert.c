#include "cli/image/convert.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/image/beside.h"
#include "cli/image/describe.h"
#include "cli/image/maps.h"
#include "cli/image/memory.h"
#include "cli/image/pages.h"
#include "cli/image/solve.h"
#include "cli/image/subject.h"

/* Names the input, and the page or frame too if it is smoothed alone among several. */
static ths_status about_subject(ths_status status, struct conversion *self)
{
    if (status == THS_OK)
        return status;
    char place[48];
    snprintf(place, sizeof place, "page or frame %zu", self->pages_read);
    if (!self->subject.in.depth && (self->pages_read > 1 || self->page->picture.storage.pages > 1))
        error_about(status, place, self->error);
    return error_about(status, self->job->input, self->error);
}

static ths_status convert_subject(struct conversion *self, size_t time)
{
    TRY(about_subject(subject_gather(self, time), self));
    TRY(about_subject(solve_subject(self, time), self));
    TRY(about_subject(subject_scatter(self, time), self));
    if (self->subjects_done == 0)
        TRY(beside_add(self));
    TRY(maps_write(self));
    self->subjects_done++;
    self->regions_found += self->subject.result->regions;
    return THS_OK;
}

/* Pages of several times can be held at once, since a file may mix them. */
static ths_status convert_pages(struct conversion *self)
{
    subject_clear(&self->subject);
    TRY(error_about(pages_read(self), self->job->input, self->error));
    if (self->subjects_done == 0)
        TRY(conversion_open_outputs(self));
    size_t times = 1 + series_place(&self->series, self->pages.count - 1, STACK_TIME);
    for (size_t time = 0; time < times; time++) {
        if (time > 0)
            subject_clear(&self->subject);
        TRY(convert_subject(self, time));
    }
    for (size_t index = 0; self->job->paths[OUT_PICTURE] && index < self->pages.count; index++) {
        self->page = page_at(self, index);
        TRY(conversion_write_page(self));
    }
    return console_interrupted() ? FAIL(self->error, THS_ERROR_CANCELLED, "cancelled") : THS_OK;
}

static void warn_of_idle_options(struct conversion *self)
{
    const struct image_settings *image = &settings_of(self)->image;
    const struct output *output = outputs_at(&self->job->outputs, OUT_PICTURE);
    if (image->quality && !(self->writer->holds & (HOLDS_LOSSY | HOLDS_ONLY_LOSSY)))
        warnings_add(&self->warnings, "--quality does nothing for a format without loss");
    if (image->depth.given && conversion_draws(self))
        warnings_add(&self->warnings, "--depth does nothing for a drawing");
    if (image->background.given && !self->subject.in.has_alpha && !conversion_draws(self))
        warnings_add(&self->warnings, "--background does nothing on a picture without transparency");
    if (image->steady && self->pages_read == 1)
        warnings_add(&self->warnings, "--steady does nothing on a single picture");
    if (image->keep_dates && output && output->is_direct)
        warnings_add(&self->warnings, "--keep-dates does nothing for a pipe");
}

static ths_status convert_all(struct conversion *self)
{
    for (bool goes_on = true; goes_on;) {
        TRY(convert_pages(self));
        bool has_next = conversion_has_next(self);
        goes_on = has_next && conversion_holds_next(self);
        if (goes_on && self->subjects_done == 1 && memory_is_ample(self))
            platform_keep_freed_memory(true);
        if (!has_next)
            codec_check_end(self->reader, &self->input, &self->warnings);
        else if (!goes_on)
            warnings_add_loss(&self->warnings,
                              "only the first of its pages or frames is smoothed; %s holds them all",
                              self->page->smooth.timing.is_animated ? "WebP" : "TIFF");
        TRY(outputs_check_losses(&self->job->outputs, &self->warnings, self->error));
    }
    if (!job_is_in_batch(self->job)) /* In a batch, an option may be meant for the other files. */
        warn_of_idle_options(self);
    return THS_OK;
}

ths_status convert_file(struct file_job *job, json_t **report, ths_error *error)
{
    double started = platform_seconds();
    struct conversion self = {.job = job, .error = error, .place = PLACE_IN_PIXELS};
    ths_status status = error_about(conversion_open_input(&self), job->input, error);
    if (status == THS_OK)
        status = convert_all(&self);
    status = conversion_finish_sequences(&self, status);
    if (status == THS_OK && job->paths[OUT_REPORT])
        status = report_write(describe_as_json(&self, platform_seconds() - started), &job->outputs,
                              OUT_REPORT, error);
    input_close(&self.input); /* Windows cannot replace a file that is open. */
    status = outputs_close(&job->outputs, status, &self.warnings, error);
    if (status == THS_OK) {
        double seconds = platform_seconds() - started;
        console_warn(job->input, &self.warnings);
        console_warn(job->input, &self.map_warnings);
        describe_in_words(&self, seconds);
        if (report && job->settings->common.report)
            *report = describe_as_json(&self, seconds);
    }
    subject_clear(&self.subject);
    pages_clear(&self);
    conversion_close(&self);
    return status;
}
