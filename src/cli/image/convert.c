#include "cli/image/convert.h"

#include "base/cpu.h"
#include "base/platform.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/picture/settings.h"
#include "io/image/edges.h"
#include "io/output.h"
#include "io/path.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

struct conversion {
    struct file_job *job;
    const struct settings *settings;
    struct input input;
    const struct codec *reader, *writer;
    struct output output, edge_output;
    struct timespec times[2];
    struct warnings warnings;
    ths_error *error;
    size_t frames;

    /* Of the current frame. */
    struct picture picture;
    ths_image smooth; /* may share the picture's data */
    struct edge_map map;
    ths_image_result *result;
};

static const char *edge_extension(const struct file_job *job)
{
    return *path_extension(job->edges) ? path_extension(job->edges) : "png";
}

static ths_type wanted_type(const struct settings *settings, const ths_image *in)
{
    return settings->depth < 0 ? in->type : (ths_type)settings->depth;
}

/* The output, without data. It keeps the input's scale, unless its type has no room for that. */
static ths_image output_shape(const struct conversion *self, const ths_image *in)
{
    ths_image out = *in;
    out.data = NULL;
    out.type = codec_type(self->writer, wanted_type(self->settings, in));
    out.has_alpha = in->has_alpha && self->writer->holds & HOLDS_ALPHA;
    if (out.type != in->type && !type_is_float(out.type)) {
        double scale = in->type == THS_TYPE_U8 ? 257 : 0;
        out.low *= scale;
        out.high *= scale;
    }
    return out;
}

static bool fits_in_place(const ths_image *in, const ths_image *out)
{
    return in->type == out->type && in->has_alpha == out->has_alpha;
}

static ths_status make_options(const struct conversion *self, ths_image_options *options)
{
    TRY(settings_image_options(self->settings, &self->picture, self->job->mask, options, self->error));
    options->guide = self->job->guide;
    options->energies =
        self->settings->report || self->settings->verbose || options->effort == THS_EFFORT_BEST;
    options->control = self->job->control;
    return THS_OK;
}

/* The picture is held throughout. Beside it the codecs need up to three more, and smoothing its own memory.
 */
static ths_status admit(void *user, const ths_image *in, ths_error *error)
{
    struct conversion *self = user;
    ths_image_options options;
    TRY(make_options(self, &options));
    ths_image out = output_shape(self, in);
    double held = (double)image_bytes(in) + (fits_in_place(in, &out) ? 0 : (double)image_bytes(&out)) +
                  (self->job->edges ? 2 * (double)in->width * (double)in->height : 0);
    size_t bytes =
        size_from(held + fmax(3 * (double)image_bytes(in), (double)ths_image_memory(in, &out, &options)));
    if (bytes > options.control.max_memory)
        return FAIL(error, THS_ERROR_MEMORY,
                    "%zu x %zu pixels need about %zu MiB, and the limit is %zu MiB; raise --max-memory",
                    in->width, in->height, divide_up(bytes, 1 << 20), options.control.max_memory >> 20);
    if (self->job->reserve && self->frames == 0)
        self->job->reserve(self->job, bytes);
    return THS_OK;
}

static bool is_opaque(const ths_image *image)
{
    size_t samples = view_samples(image);
    for (size_t pixel = 1; image->has_alpha && pixel <= image->width * image->height; pixel++)
        if (image_get(image, pixel * samples - 1) < type_full_scale(image->type))
            return false;
    return true;
}

static void warn_of_losses(struct conversion *self)
{
    static const char *const depths[] = {"8 bits", "16 bits", "floats", "floats"};
    const ths_image *in = &self->picture.image, *out = &self->smooth;
    ths_type wanted = wanted_type(self->settings, in);
    if (out->type < MIN(wanted, THS_TYPE_F32) || (self->settings->depth >= 0 && out->type != wanted))
        warnings_add(&self->warnings, "%s cannot hold %s, so the output has %s", self->writer->name,
                     depths[wanted], depths[out->type]);
    if (!out->has_alpha && !is_opaque(in))
        warnings_add(&self->warnings, "%s cannot hold the transparency, which is dropped",
                     self->writer->name);
    if (self->settings->dejpeg > 0 && !self->picture.quantisation.chroma_x)
        warnings_add(&self->warnings, "--dejpeg does nothing: this is no grey or YCbCr JPEG");
}

static ths_status read_frame(struct conversion *self)
{
    struct reading reading = {&self->input, settings_limits(self->settings), admit, self, &self->warnings,
                              self->error};
    TRY(codec_read(self->reader, &self->picture, &reading));
    if (self->settings->strip)
        metadata_free(&self->picture.metadata);
    settings_apply_range(self->settings, &self->picture, &self->warnings);
    self->smooth = output_shape(self, &self->picture.image);
    warn_of_losses(self);
    return codec_check_shape(self->writer, &self->smooth, self->error);
}

static ths_status smooth_frame(struct conversion *self)
{
    const ths_image *in = &self->picture.image;
    ths_image_options options;
    TRY(make_options(self, &options));
    self->smooth.data =
        fits_in_place(in, &self->smooth) ? in->data : alloc_bulk(image_bytes(&self->smooth), 1);
    if (self->job->edges)
        self->map = (struct edge_map){in->width, in->height, alloc_bulk(in->width * in->height, 2)};
    if (!self->smooth.data || (self->job->edges && !self->map.flags))
        return FAIL_MEMORY(self->error);
    options.edges = self->map.flags;
    TRY(ths_smooth_image(in, &self->smooth, &options, &self->result, self->error));
    if (!self->result->converged && options.effort != THS_EFFORT_FAST)
        warnings_add(&self->warnings, "no fixed point after %zu steps; %s", self->result->steps,
                     self->result->steps >= options.max_steps ? "raise --max-steps"
                                                              : "raise --tol, or try --solver cholmod");
    return THS_OK;
}

static bool holds_frames(const char *extension)
{
    const struct codec *codec;
    return codec_for_extension(extension, &codec, NULL) == THS_OK && codec->has_next_frame;
}

static ths_status write_frame(struct conversion *self)
{
    const struct file_job *job = self->job;
    struct writing writing = {self->edge_output.file, 0, &self->warnings, self->error};
    if (job->edges && (self->frames == 0 || holds_frames(edge_extension(job))))
        TRY(error_about(edges_write(&self->map, edge_extension(job), &writing), job->edges, self->error));
    else if (job->edges)
        warnings_add(&self->warnings, "the edge map is the first frame's; name it .pgm to get all");
    if (!job->output)
        return THS_OK;
    writing.file = self->output.file;
    writing.quality = (int)given_or(self->settings->quality, 0);
    struct picture smooth = {.image = self->smooth, .metadata = self->picture.metadata};
    TRY(error_about(codec_write(self->writer, &smooth, &writing), job->output, self->error));
    fflush(writing.file);
    return THS_OK;
}

static void free_frame(struct conversion *self)
{
    if (self->smooth.data != self->picture.image.data)
        free(self->smooth.data);
    picture_free(&self->picture);
    free(self->map.flags);
    ths_free(self->result);
    self->smooth.data = self->map.flags = NULL;
    self->result = NULL;
}

static ths_status convert_frames(struct conversion *self)
{
    const struct file_job *job = self->job;
    for (bool more = true; more; self->frames++) {
        free_frame(self);
        TRY(error_about(read_frame(self), job->input, self->error));
        TRY(error_about(smooth_frame(self), job->input, self->error));
        TRY(write_frame(self));
        more = self->reader->has_next_frame && self->reader->has_next_frame(&self->input);
        if (console_interrupted())
            return FAIL(self->error, THS_ERROR_CANCELLED, "cancelled");
        if (!self->picture.has_more && (!more || self->writer->has_next_frame))
            continue;
        if (job->output && path_is_same(job->input, job->output))
            return FAIL(self->error, THS_ERROR_DATA,
                        "%s: to replace it would lose all but its first page or frame; choose another output",
                        job->input);
        warnings_add(&self->warnings, "only the first of its pages or frames is smoothed");
        more = false;
    }
    return THS_OK;
}

/* A pipe, or a batch's file with no known extension, gets the input's format. */
static ths_status open_input(struct conversion *self)
{
    const struct file_job *job = self->job;
    TRY(input_open(&self->input, job->input, self->error));
    TRY(codec_for_content(&self->input, job->input, &self->reader, self->error));
    const char *extension = self->settings->format ? self->settings->format
                            : job->output          ? path_extension(job->output)
                                                   : "";
    if (codec_for_extension(extension, &self->writer, NULL) != THS_OK)
        self->writer = self->reader;
    return THS_OK;
}

/* Before the work, so that a wrong path shows at once. */
static ths_status open_outputs(struct conversion *self)
{
    const struct file_job *job = self->job;
    if (job->edges)
        TRY(error_about(output_open(&self->edge_output, job->edges, self->error), job->edges, self->error));
    if (!job->output)
        return THS_OK;
    TRY(error_about(output_open(&self->output, job->output, self->error), job->output, self->error));
    self->output.durable = job->durable || path_is_same(job->input, job->output);
    self->edge_output.durable = job->durable;
    struct stat facts;
    if (self->settings->keep_dates && fstat(fileno(self->input.file), &facts) == 0) {
        self->times[0] = facts.st_atim;
        self->times[1] = facts.st_mtim;
        self->output.times = self->times;
    }
    return THS_OK;
}

static ths_status close_output(struct output *output, const char *path, ths_status status, ths_error *error)
{
    ths_status closed = output_close(output, status, error);
    return status == THS_OK ? error_about(closed, path, error) : status;
}

static json_t *describe(const struct conversion *self, double seconds)
{
    static const char *const solvers[] = {"auto", "iterative", "fft", "cholmod"};
    const ths_image_result *result = self->result;
    const ths_image *image = &self->picture.image;
    console_say(TONE_DETAIL, "%s: %zu x %zu, mu %g, alpha %g: energy %.6g, %zu cuts, %zu steps, %.3f s",
                self->job->input, image->width, image->height, result->mu, result->alpha, result->energy,
                result->cuts, result->steps, seconds);
    if (!isnan(result->lower_bound))
        console_say(TONE_NOTE, "%s: the energy %.6g is at most %.2f%% above the global minimum",
                    self->job->input, result->energy,
                    result->energy > result->lower_bound ? 100 * (result->energy / result->lower_bound - 1)
                                                         : 0);
    if (!self->settings->report)
        return NULL;
    return json_pack(
        "{sI sI si sI sf sf sf so so* sI sI sb so ss ss si sf}", "width", (json_int_t)image->width, "height",
        (json_int_t)image->height, "channels", image->channels, "frames", (json_int_t)self->frames, "mu",
        result->mu, "alpha", result->alpha, "lambda", 2 / (result->alpha * square(result->mu)), "energy",
        report_number(result->energy), "lower_bound",
        isnan(result->lower_bound) ? NULL : report_number(result->lower_bound), "cuts",
        (json_int_t)result->cuts, "steps", (json_int_t)result->steps, "converged", result->converged,
        "energy_by_step", report_numbers(result->energy_by_step, result->steps), "solver",
        solvers[result->solver], "simd", result->simd, "threads", result->threads, "seconds", seconds);
}

ths_status smooth_file(struct file_job *job, json_t **report, ths_error *error)
{
    double started = platform_seconds();
    struct conversion self = {.job = job, .settings = job->settings, .error = error};
    ths_status status = error_about(open_input(&self), job->input, error);
    if (status == THS_OK)
        status = open_outputs(&self);
    if (status == THS_OK)
        status = convert_frames(&self);
    /* The picture comes last, because a batch takes it as the sign that a file is done. */
    status = close_output(&self.edge_output, job->edges, status, error);
    status = close_output(&self.output, job->output, status, error);
    if (status == THS_OK)
        console_warn(job->input, &self.warnings);
    *report = status == THS_OK ? describe(&self, platform_seconds() - started) : NULL;
    free_frame(&self);
    input_close(&self.input);
    return status;
}
