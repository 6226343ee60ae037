#include "cli/image/convert.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/image/beside.h"
#include "cli/image/describe.h"
#include "cli/image/maps.h"
#include "io/path.h"

#include <sys/stat.h>

struct conversion {
    struct file_job *job;
    struct input input;
    struct sequence sequences[OUT_COUNT];
    struct timespec times[2]; /* of the input's last access and change */
    struct sidecars sidecars;
    struct place place;
    struct frame frame;
    struct warnings map_warnings; /* what a map lacks is not lost from the picture */
    ths_error *error;
};

/* A pipe, or a batch's file with no known extension, gets the input's format, or PNG if that is only read. */
static ths_status open_input(struct conversion *self)
{
    const struct file_job *job = self->job;
    const char *output = job->paths[OUT_PICTURE], *extension = job->settings->image.format;
    struct frame *frame = &self->frame;
    TRY(input_open(&self->input, job->input, self->error));
    TRY(codec_for_content(&self->input, job->input, &frame->reader, self->error));
    if (!extension)
        extension = output ? path_extension(output) : "";
    if (codec_for_extension(extension, &frame->writer, NULL) != THS_OK)
        frame->writer = frame->reader->write ? frame->reader : &png_codec;
    frame->replaces_input = output && path_is_input(job->input, output);
    if (frame->replaces_input && frame->writer == &svg_codec)
        warnings_add_loss(&frame->warnings, "a drawing holds neither its pixels nor its metadata");
    if (frame->writer == &svg_codec && job->companions[COMPANION_ONLY])
        return FAIL(self->error, THS_ERROR_ARGUMENT,
                    "a drawing has no pixels for --only to keep; --mask leaves a part out");
    frame->place = &self->place;
    frame->sidecars = &self->sidecars;
    return sidecars_read(&self->sidecars, job->input, job->settings->picture.max_metadata, self->error);
}

static void keep_dates(struct conversion *self, struct output *output)
{
    struct stat facts;
    if (!output || fstat(fileno(self->input.file), &facts) != 0)
        return;
    self->times[0] = facts.st_atim;
    self->times[1] = facts.st_mtim;
    output->times = self->times;
}

static bool has_next_frame(struct conversion *self)
{
    const struct codec *reader = self->frame.reader;
    return reader->has_next_frame && reader->has_next_frame(&self->input);
}

/* Once the first frame is read, and before the work, so that a wrong path shows at once. */
static ths_status open_outputs(struct conversion *self)
{
    struct file_job *job = self->job;
    for (size_t i = 0; i < OUT_COUNT; i++)
        if (job->paths[i] && job->stack_paths[i] && has_next_frame(self))
            job->paths[i] = job->stack_paths[i];
    TRY(outputs_open(&job->outputs, &job->settings->common, JOB_INPUTS(job->input, job->settings),
                     (struct paths){job->paths, OUT_COUNT}, self->error));
    if (job->settings->image.keep_dates)
        keep_dates(self, outputs_at(&job->outputs, OUT_PICTURE));
    return outputs_check_losses(&job->outputs, &self->frame.warnings, self->error);
}

static struct writing writing_to(struct conversion *self, size_t index)
{
    return (struct writing){.file = outputs_at(&self->job->outputs, index)->file,
                            .warnings = index == OUT_PICTURE ? &self->frame.warnings : &self->map_warnings,
                            .error = self->error,
                            .sequence = &self->sequences[index]};
}

static ths_status write_picture(struct conversion *self)
{
    struct frame *frame = &self->frame;
    struct writing writing = writing_to(self, OUT_PICTURE);
    writing.quality = (int)self->job->settings->image.quality;
    /* A drawing is a new thing, of which nobody expects the metadata. */
    const struct picture *picture =
        frame->smooth.drawing ? &(struct picture){.drawing = frame->smooth.drawing} : &frame->smooth;
    TRY(error_about(codec_write(frame->writer, picture, &writing), self->job->paths[OUT_PICTURE],
                    self->error));
    fflush(writing.file); /* the next program in a pipe may be waiting for this frame */
    return THS_OK;
}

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
    if (frame->index == 0)
        TRY(open_outputs(self));
    TRY(error_about(about_frame(frame_smooth(frame, self->error), self), job->input, self->error));
    if (frame->index == 0)
        TRY(beside_add(frame, self->error));
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (job_wants(job, kind)) {
            struct writing writing = writing_to(self, OUT_MAPS + kind);
            TRY(map_write(kind, frame, job->paths[OUT_MAPS + kind], &writing));
        }
    return job->paths[OUT_PICTURE] ? write_picture(self) : THS_OK;
}

static ths_status convert_frames(struct conversion *self)
{
    struct frame *frame = &self->frame;
    for (;; frame->index++) {
        TRY(convert_frame(self));
        bool has_next = has_next_frame(self), drops_frames = has_next && !frame->writer->has_next_frame;
        if (console_interrupted())
            return FAIL(self->error, THS_ERROR_CANCELLED, "cancelled");
        if (drops_frames)
            warnings_add_loss(&frame->warnings, "only the first of its pages or frames is smoothed");
        TRY(outputs_check_losses(&self->job->outputs, &frame->warnings, self->error));
        if (!has_next || drops_frames)
            return THS_OK;
    }
}

static ths_status finish_sequences(struct conversion *self, ths_status status)
{
    for (size_t i = 0; i < OUT_COUNT; i++) {
        ths_status finished = sequence_finish(&self->sequences[i], status, self->error);
        if (status == THS_OK)
            status = error_about(finished, self->job->paths[i], self->error);
    }
    return status;
}

ths_status convert_file(struct file_job *job, json_t **report, ths_error *error)
{
    double started = platform_seconds();
    struct conversion self = {.job = job, .frame.job = job, .error = error};
    ths_status status = error_about(open_input(&self), job->input, error);
    if (status == THS_OK)
        status = convert_frames(&self);
    status = finish_sequences(&self, status);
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
    sidecars_free(&self.sidecars);
    place_free(&self.place);
    input_close(&self.input);
    return status;
}
