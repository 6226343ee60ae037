#include "cli/image/convert.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/image/beside.h"
#include "cli/image/describe.h"
#include "cli/image/maps.h"
#include "cli/image/output_form.h"
#include "cli/image/volume/volume.h"

static ths_status about_frame(ths_status status, struct conversion *self)
{
    const struct frame *frame = &self->frame;
    if (status == THS_OK || (frame->index == 0 && frame->picture.storage.pages <= 1))
        return status;
    char place[48];
    snprintf(place, sizeof place, "page or frame %zu", frame->index + 1);
    return error_about(status, place, self->error);
}

static ths_status convert_frame(struct conversion *self)
{
    struct file_job *job = self->job;
    struct frame *frame = &self->frame;
    TRY(error_about(frame_read(frame, &self->input, self->error), job->input, self->error));
    TRY(error_about(output_prepare(frame, self->error), job->input, self->error));
    if (frame->index == 0)
        TRY(conversion_open_outputs(self, conversion_has_next(self)));
    TRY(error_about(about_frame(frame_smooth(frame, self->error), self), job->input, self->error));
    if (frame->index == 0)
        TRY(beside_add(frame, self->error));
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (job_wants(job, kind)) {
            struct writing writing = conversion_writing(self, OUT_MAPS + kind);
            TRY(map_write(kind, frame, job->paths[OUT_MAPS + kind], &writing));
        }
    return job->paths[OUT_PICTURE] ? conversion_write_picture(self) : THS_OK;
}

static ths_status convert_frames(struct conversion *self)
{
    struct frame *frame = &self->frame;
    for (;; frame->index++) {
        TRY(convert_frame(self));
        bool has_next = conversion_has_next(self),
             drops_frames = has_next && !codec_holds_next(frame->writer, &frame->smooth);
        if (console_interrupted())
            return FAIL(self->error, THS_ERROR_CANCELLED, "cancelled");
        if (drops_frames)
            warnings_add_loss(&frame->warnings,
                              "only the first of its pages or frames is smoothed; %s holds them all",
                              frame->smooth.timing.is_animated ? "WebP" : "TIFF");
        TRY(outputs_check_losses(&self->job->outputs, &frame->warnings, self->error));
        if (!has_next || drops_frames)
            return THS_OK;
    }
}

ths_status convert_file(struct file_job *job, json_t **report, ths_error *error)
{
    double started = platform_seconds();
    struct conversion self = {.job = job, .frame.job = job, .error = error};
    ths_status status = error_about(conversion_open_input(&self), job->input, error);
    if (status == THS_OK)
        status = job->settings->image.volume ? convert_volumes(&self) : convert_frames(&self);
    status = conversion_finish_sequences(&self, status);
    if (status == THS_OK && job->paths[OUT_REPORT])
        status = report_write(describe_as_json(&self.frame, platform_seconds() - started), &job->outputs,
                              OUT_REPORT, error);
    status = outputs_close(&job->outputs, status, &self.frame.warnings, error);

    if (status == THS_OK) {
        double seconds = platform_seconds() - started;
        console_warn(job->input, &self.frame.warnings);
        console_warn(job->input, &self.map_warnings);
        describe_in_words(&self.frame, seconds);
        if (report && job->settings->common.report)
            *report = describe_as_json(&self.frame, seconds);
    }
    frame_clear(&self.frame);
    ths_free(self.frame.video);
    sidecars_free(&self.sidecars);
    place_free(&self.place);
    input_close(&self.input);
    return status;
}
