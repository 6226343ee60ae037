#include "cli/image/convert.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/image/describe.h"
#include "io/output.h"
#include "io/path.h"

#include <sys/stat.h>

struct conversion {
    const struct file_job *job;
    struct input input;
    struct output output, edge_output;
    struct timespec times[2]; /* of the input's last access and change */
    struct frame frame;
    ths_error *error;
};

/* A pipe, or a batch's file with no known extension, gets the input's format. */
static ths_status open_input(struct conversion *self)
{
    const struct file_job *job = self->job;
    TRY(input_open(&self->input, job->input, self->error));
    TRY(codec_for_content(&self->input, job->input, &self->frame.reader, self->error));
    const char *extension = job->settings->image.format;
    if (!extension)
        extension = job->output ? path_extension(job->output) : "";
    if (codec_for_extension(extension, &self->frame.writer, NULL) != THS_OK)
        self->frame.writer = self->frame.reader;
    return THS_OK;
}

static bool replaces_input(const struct file_job *job)
{
    return job->output && path_is_same(job->input, job->output);
}

static void keep_dates(struct conversion *self)
{
    struct stat facts;
    if (fstat(fileno(self->input.file), &facts) != 0)
        return;
    self->times[0] = facts.st_atim;
    self->times[1] = facts.st_mtim;
    self->output.times = self->times;
}

/* Before the work, so that a wrong path shows at once. */
static ths_status open_outputs(struct conversion *self)
{
    const struct file_job *job = self->job;
    if (job->edges)
        TRY(error_about(output_open(&self->edge_output, job->edges, self->error), job->edges, self->error));
    if (job->output)
        TRY(error_about(output_open(&self->output, job->output, self->error), job->output, self->error));
    self->edge_output.durable = job->durable;
    self->output.durable = job->durable || replaces_input(job);
    if (job->settings->image.keep_dates)
        keep_dates(self);
    return THS_OK;
}

static bool holds_frames(const char *extension)
{
    const struct codec *codec;
    return codec_for_extension(extension, &codec, NULL) == THS_OK && codec->has_next_frame;
}

static ths_status write_edges(struct conversion *self)
{
    const char *path = self->job->edges, *extension = *path_extension(path) ? path_extension(path) : "png";
    struct frame *frame = &self->frame;
    if (frame->index > 0 && !holds_frames(extension)) {
        warnings_add(&frame->warnings, "the edge map is the first frame's; name it .pgm to get all");
        return THS_OK;
    }
    struct writing writing = {
        .file = self->edge_output.file, .warnings = &frame->warnings, .error = self->error};
    return error_about(edges_write(&frame->map, extension, &writing), path, self->error);
}

static ths_status write_picture(struct conversion *self)
{
    struct frame *frame = &self->frame;
    struct picture smooth = {.image = frame->smooth, .metadata = frame->picture.metadata};
    struct writing writing = {.file = self->output.file,
                              .quality = (int)self->job->settings->image.quality,
                              .warnings = &frame->warnings,
                              .error = self->error};
    TRY(error_about(codec_write(frame->writer, &smooth, &writing), self->job->output, self->error));
    fflush(writing.file); /* the next program in a pipe may be waiting for this frame */
    return THS_OK;
}

static ths_status convert_frame(struct conversion *self)
{
    const struct file_job *job = self->job;
    TRY(error_about(frame_read(&self->frame, &self->input, self->error), job->input, self->error));
    TRY(error_about(frame_smooth(&self->frame, self->error), job->input, self->error));
    if (job->edges)
        TRY(write_edges(self));
    return job->output ? write_picture(self) : THS_OK;
}

static ths_status leave_out_the_rest(struct conversion *self)
{
    if (replaces_input(self->job))
        return FAIL(self->error, THS_ERROR_DATA,
                    "%s: to replace it would lose all but its first page or frame; choose another output",
                    self->job->input);
    warnings_add(&self->frame.warnings, "only the first of its pages or frames is smoothed");
    return THS_OK;
}

static ths_status convert_frames(struct conversion *self)
{
    struct frame *frame = &self->frame;
    for (;; frame->index++) {
        TRY(convert_frame(self));
        bool has_next = frame->reader->has_next_frame && frame->reader->has_next_frame(&self->input);
        if (console_interrupted())
            return FAIL(self->error, THS_ERROR_CANCELLED, "cancelled");
        if (frame->picture.has_more || (has_next && !frame->writer->has_next_frame))
            return leave_out_the_rest(self);
        if (!has_next)
            return THS_OK;
    }
}

static ths_status close_output(struct output *output, const char *path, ths_status status, ths_error *error)
{
    ths_status closed = output_close(output, status, error);
    return status == THS_OK ? error_about(closed, path, error) : status;
}

ths_status convert_file(struct file_job *job, json_t **report, ths_error *error)
{
    double started = platform_seconds();
    struct conversion self = {.job = job, .frame.job = job, .error = error};
    ths_status status = error_about(open_input(&self), job->input, error);
    if (status == THS_OK)
        status = open_outputs(&self);
    if (status == THS_OK)
        status = convert_frames(&self);

    /* The picture comes last, because a batch takes it as the sign that a file is done. */
    status = close_output(&self.edge_output, job->edges, status, error);
    status = close_output(&self.output, job->output, status, error);

    *report = NULL;
    if (status == THS_OK) {
        double seconds = platform_seconds() - started;
        console_warn(job->input, &self.frame.warnings);
        describe_in_words(&self.frame, seconds);
        if (job->settings->common.report)
            *report = describe_as_json(&self.frame, seconds);
    }
    frame_clear(&self.frame);
    input_close(&self.input);
    return status;
}
