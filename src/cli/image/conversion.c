#include "cli/image/conversion.h"

#include "io/path.h"

#include <sys/stat.h>

/* A pipe, or a batch's file with no known extension, gets the input's format, or PNG if that is only read. */
ths_status conversion_open_input(struct conversion *self)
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

bool conversion_has_next(struct conversion *self)
{
    const struct codec *reader = self->frame.reader;
    return reader->has_next_frame && reader->has_next_frame(&self->input);
}

ths_status conversion_open_outputs(struct conversion *self, bool is_stack)
{
    struct file_job *job = self->job;
    for (size_t i = 0; i < OUT_COUNT; i++)
        if (job->paths[i] && job->stack_paths[i] && is_stack)
            job->paths[i] = job->stack_paths[i];
    TRY(outputs_open(&job->outputs, &job->settings->common, JOB_INPUTS(job->input, job->settings),
                     (struct paths){job->paths, OUT_COUNT}, self->error));
    if (job->settings->image.keep_dates)
        keep_dates(self, outputs_at(&job->outputs, OUT_PICTURE));
    return outputs_check_losses(&job->outputs, &self->frame.warnings, self->error);
}

struct writing conversion_writing(struct conversion *self, size_t output)
{
    const struct output *to = outputs_at(&self->job->outputs, output);
    return (struct writing){.file = to->file,
                            .is_awaited = to->replaces || self->job->outputs.durable,
                            .warnings = output == OUT_PICTURE ? &self->frame.warnings : &self->map_warnings,
                            .error = self->error,
                            .sequence = &self->sequences[output]};
}

ths_status conversion_write_picture(struct conversion *self)
{
    struct frame *frame = &self->frame;
    struct writing writing = conversion_writing(self, OUT_PICTURE);
    writing.quality = (int)self->job->settings->image.quality;
    /* A drawing is a new thing, of which nobody expects the metadata. */
    const struct picture *picture =
        frame->smooth.drawing ? &(struct picture){.drawing = frame->smooth.drawing} : &frame->smooth;
    TRY(error_about(codec_write(frame->writer, picture, &writing), self->job->paths[OUT_PICTURE],
                    self->error));
    fflush(writing.file); /* the next program in a pipe may be waiting for this frame */
    return THS_OK;
}

ths_status conversion_finish_sequences(struct conversion *self, ths_status status)
{
    for (size_t i = 0; i < OUT_COUNT; i++) {
        ths_status finished = sequence_finish(&self->sequences[i], status, self->error);
        if (status == THS_OK)
            status = error_about(finished, self->job->paths[i], self->error);
    }
    return status;
}
