#include "cli/image/convert.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/image/describe.h"
#include "io/output.h"
#include "io/path.h"

#include <sys/stat.h>

/* One of the files that are written. */
struct sink {
    const char *path; /* null if it is not wanted */
    struct output output;
    struct sequence sequence;
};

struct conversion {
    const struct file_job *job;
    struct input input;
    struct sink picture, edges, labels;
    struct timespec times[2]; /* of the input's last access and change */
    struct frame frame;
    ths_error *error;
};

/* A pipe, or a batch's file with no known extension, gets the input's format, or PNG if that is only read. */
static ths_status open_input(struct conversion *self)
{
    const struct file_job *job = self->job;
    TRY(input_open(&self->input, job->input, self->error));
    TRY(codec_for_content(&self->input, job->input, &self->frame.reader, self->error));
    const char *extension = job->settings->image.format;
    if (!extension)
        extension = job->output ? path_extension(job->output) : "";
    if (codec_for_extension(extension, &self->frame.writer, NULL) != THS_OK)
        self->frame.writer = self->frame.reader->write ? self->frame.reader : &png_codec;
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
    self->picture.output.times = self->times;
}

static ths_status open_sink(struct sink *sink, const char *path, bool durable, ths_error *error)
{
    sink->path = path;
    if (path)
        TRY(error_about(output_open(&sink->output, path, error), path, error));
    sink->output.durable = durable;
    return THS_OK;
}

/* Before the work, so that a wrong path shows at once. */
static ths_status open_outputs(struct conversion *self)
{
    const struct file_job *job = self->job;
    TRY(open_sink(&self->edges, job->edges, job->durable, self->error));
    TRY(open_sink(&self->labels, job->labels, job->durable, self->error));
    TRY(open_sink(&self->picture, job->output, job->durable || replaces_input(job), self->error));
    if (job->settings->image.keep_dates)
        keep_dates(self);
    return THS_OK;
}

static struct writing writing_to(struct conversion *self, struct sink *sink)
{
    return (struct writing){.file = sink->output.file,
                            .warnings = &self->frame.warnings,
                            .error = self->error,
                            .sequence = &sink->sequence};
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
        warnings_add(&frame->warnings, "the edge map is the first frame's; name it .tif or .pgm to get all");
        return THS_OK;
    }
    struct writing writing = writing_to(self, &self->edges);
    return error_about(edges_write(&frame->map, extension, &writing), path, self->error);
}

static ths_status write_labels(struct conversion *self)
{
    const char *path = self->job->labels, *extension = *path_extension(path) ? path_extension(path) : "npy";
    struct frame *frame = &self->frame;
    if (frame->index > 0 && !holds_frames(extension)) {
        warnings_add(&frame->warnings, "the labels are the first frame's; name them .tif to get all");
        return THS_OK;
    }
    struct writing writing = writing_to(self, &self->labels);
    return error_about(labels_write(&frame->regions, extension, &writing), path, self->error);
}

static ths_status write_picture(struct conversion *self)
{
    struct frame *frame = &self->frame;
    struct writing writing = writing_to(self, &self->picture);
    writing.quality = (int)self->job->settings->image.quality;
    TRY(error_about(codec_write(frame->writer, &frame->smooth, &writing), self->job->output, self->error));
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
    if (job->labels)
        TRY(write_labels(self));
    return job->output ? write_picture(self) : THS_OK;
}

static ths_status check_nothing_is_lost(struct conversion *self, bool drops_frames)
{
    bool drops_pictures = drops_frames || self->frame.picture.has_more;
    if (replaces_input(self->job) && (drops_pictures || self->frame.lost_bands))
        return FAIL(self->error, THS_ERROR_DATA, "%s: to replace it would lose %s; choose another output",
                    self->job->input,
                    drops_pictures ? "all but the first of its pages, frames, layers or masks"
                                   : "some of its bands");
    if (drops_pictures)
        warnings_add(&self->frame.warnings,
                     "only the first of its pages, frames, layers or masks is smoothed");
    return THS_OK;
}

static ths_status convert_frames(struct conversion *self)
{
    struct frame *frame = &self->frame;
    for (;; frame->index++) {
        TRY(convert_frame(self));
        bool has_next = frame->reader->has_next_frame && frame->reader->has_next_frame(&self->input);
        bool drops_frames = has_next && !frame->writer->has_next_frame;
        if (console_interrupted())
            return FAIL(self->error, THS_ERROR_CANCELLED, "cancelled");
        TRY(check_nothing_is_lost(self, drops_frames));
        if (!has_next || drops_frames)
            return THS_OK;
    }
}

static ths_status close_sink(struct sink *sink, ths_status status, ths_error *error)
{
    ths_status closed = output_close(&sink->output, sequence_finish(&sink->sequence, status, error), error);
    return status == THS_OK ? error_about(closed, sink->path, error) : status;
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
    status = close_sink(&self.edges, status, error);
    status = close_sink(&self.labels, status, error);
    status = close_sink(&self.picture, status, error);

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
