#include "cli/image/conversion.h"

#include "cli/pictures.h"
#include "io/path.h"

/* Refuses what cannot be done on the planes that a Y4M video stores. */
static ths_status check_y4m(const struct conversion *self)
{
    const struct settings *settings = settings_of(self);
    const struct image_settings *image = &settings->image;
    if ((self->reader == &y4m_codec) != (self->writer == &y4m_codec))
        return FAIL(self->error, THS_ERROR_DATA,
                    "Y4M is smoothed without converting its colours, so both files must be Y4M; ffmpeg "
                    "converts to and from it");
    bool changes_form = image->depth.given || asks_to_resize(image) || image->srgb || image->strip ||
                        image->volume || settings->picture.range.given;
    bool has_companion = image->companions[COMPANION_GUIDE] || image->companions[COMPANION_MASK] ||
                         image->companions[COMPANION_ONLY] || image->companions[COMPANION_PSF];
    bool needs_rgb = settings_map_tones(settings->look) || look_gives(settings->look, "colours") ||
                     settings_figures(settings->look) == THS_FIGURES_INK;
    if (self->reader == &y4m_codec && changes_form)
        return FAIL(self->error, THS_ERROR_ARGUMENT,
                    "a Y4M video keeps its form, so --depth, --range, --resize, --srgb, --strip and --volume "
                    "cannot be used; let ffmpeg change it");
    if (self->reader == &y4m_codec && (has_companion || needs_rgb))
        return FAIL(self->error, THS_ERROR_ARGUMENT,
                    "--guide, --mask, --only, --psf, --colours, ink and tone mapping need whole pixels; give "
                    "PPM frames, with ffmpeg's -f image2pipe -c:v ppm");
    return THS_OK;
}

/* A pipe, or a batch's file with no known extension, gets the input's format, or PNG if that is only read. */
ths_status conversion_open_input(struct conversion *self)
{
    const struct file_job *job = self->job;
    const char *output = job->paths[OUT_PICTURE], *extension = job->settings->image.format;
    TRY(input_open(&self->input, job->input, self->error));
    TRY(codec_for_content(&self->input, job->input, &self->reader, self->error));
    if (!extension)
        extension = output ? path_extension(output) : "";
    if (codec_for_extension(extension, &self->writer, NULL) != THS_OK)
        self->writer = self->reader->write ? self->reader : &png_codec;
    TRY(check_y4m(self));
    self->replaces_input = output && path_is_input(job->input, output);
    if (self->replaces_input && self->writer == &svg_codec)
        warnings_add_loss(&self->warnings, "a drawing holds neither its pixels nor its metadata");
    if (self->writer == &svg_codec && job->companions[COMPANION_ONLY])
        return FAIL(self->error, THS_ERROR_ARGUMENT,
                    "a drawing has no pixels for --only to keep; --mask leaves a part out");
    return sidecars_read(&self->sidecars, job->input, job->settings->picture.max_metadata, self->error);
}

static void keep_dates(struct conversion *self, struct output *output)
{
    struct file_facts facts;
    if (!output || !system_facts_of(self->input.file, &facts))
        return;
    self->times[0] = facts.times[0];
    self->times[1] = facts.times[1];
    output->times = self->times;
}

bool conversion_has_next(struct conversion *self)
{
    return codec_has_next(self->reader, &self->input);
}

bool conversion_holds_next(struct conversion *self)
{
    const struct output *output = outputs_at(&self->job->outputs, OUT_PICTURE);
    bool is_between_pipes = input_is_pipe(&self->input) && output && output->is_direct;
    return codec_holds_next(self->writer, &self->page->smooth) ||
           (is_between_pipes && self->writer->holds & HOLDS_FRAMES_IN_PIPES);
}

ths_status conversion_open_outputs(struct conversion *self)
{
    bool is_stack =
        settings_of(self)->image.volume || (!input_is_pipe(&self->input) && conversion_has_next(self));
    struct file_job *job = self->job;
    for (size_t i = 0; i < OUT_COUNT; i++)
        if (job->paths[i] && job->stack_paths[i] && is_stack)
            job->paths[i] = job->stack_paths[i];
    TRY(outputs_open(&job->outputs, &job->settings->common, JOB_INPUTS(job->input, job->settings),
                     (struct paths){job->paths, OUT_COUNT}, self->error));
    if (job->settings->image.keep_dates)
        keep_dates(self, outputs_at(&job->outputs, OUT_PICTURE));
    return outputs_check_losses(&job->outputs, &self->warnings, self->error);
}

struct writing conversion_writing(struct conversion *self, size_t output)
{
    const struct output *to = outputs_at(&self->job->outputs, output);
    return (struct writing){.file = to->file,
                            .threads = self->job->control.threads,
                            .is_awaited = to->replaces || self->job->outputs.durable,
                            .warnings = output == OUT_PICTURE ? &self->warnings : &self->map_warnings,
                            .error = self->error,
                            .sequence = &self->sequences[output]};
}

ths_status conversion_write_page(struct conversion *self)
{
    struct writing writing = conversion_writing(self, OUT_PICTURE);
    writing.quality = (int)self->job->settings->image.quality;
    /* A drawing is a new thing, of which nobody expects the metadata. */
    const struct picture *picture =
        conversion_draws(self)
            ? &(struct picture){.image = self->page->smooth.image,
                                .metadata.resolution = self->page->smooth.metadata.resolution,
                                .drawing = self->subject.drawing}
            : &self->page->smooth;
    TRY(error_about(codec_write(self->writer, picture, &writing), self->job->paths[OUT_PICTURE],
                    self->error));
    fflush(writing.file); /* The next program in a pipe may be waiting for this frame. */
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

void conversion_close(struct conversion *self)
{
    paging_stop(&self->paging);
    ths_free(self->video);
    ths_free(self->chroma_video);
    stack_free(&self->stack);
    sidecars_free(&self->sidecars);
    place_free(&self->place);
    input_close(&self->input);
}
