#include "cli/image/frame.h"

#include "base/platform.h"
#include "base/util.h"
#include "cli/picture/settings.h"

#include <math.h>

/* Besides the picture itself, a codec may hold this many more of its size. */
enum { CODEC_COPIES = 3 };

static ths_type wanted_type(const struct frame *frame, const ths_image *in)
{
    return (ths_type)choice_or(frame->job->settings->image.depth, (int)in->type);
}

/* The output, without data. It keeps the input's scale, unless its type has no room for that. */
static ths_image output_shape(const struct frame *frame, const ths_image *in)
{
    ths_image out = *in;
    out.data = NULL;
    out.type = codec_type(frame->writer, wanted_type(frame, in));
    out.has_alpha = in->has_alpha && frame->writer->holds & HOLDS_ALPHA;
    if (out.type != in->type && !type_is_float(out.type)) {
        double scale = in->type == THS_TYPE_U8 ? 257 : 0; /* 0 and 0 stand for the type's whole range */
        out.low *= scale;
        out.high *= scale;
    }
    return out;
}

static bool fits_in_place(const ths_image *in, const ths_image *out)
{
    return in->type == out->type && in->has_alpha == out->has_alpha;
}

static ths_status make_options(const struct frame *frame, ths_image_options *options, ths_error *error)
{
    const struct file_job *job = frame->job;
    const struct common_settings *common = &job->settings->common;
    TRY(settings_image_options(&job->settings->look, &frame->picture, job->mask, options, error));
    options->guide = job->guide;
    options->energies = common->report || common->verbose || options->effort == THS_EFFORT_BEST;
    options->control = job->control;
    return THS_OK;
}

/* The picture and its outputs are held throughout. The codecs and the smoothing take turns beside them. */
static size_t bytes_needed(const struct frame *frame, const ths_image *in, const ths_image_options *options)
{
    ths_image out = output_shape(frame, in);
    double held = (double)image_bytes(in);
    if (!fits_in_place(in, &out))
        held += (double)image_bytes(&out);
    if (frame->job->edges)
        held += 2 * (double)in->width * (double)in->height;
    double coding = CODEC_COPIES * (double)image_bytes(in),
           smoothing = (double)ths_image_memory(in, &out, options);
    return size_from(held + fmax(coding, smoothing));
}

/* Tries the cheaper methods one after another, and names the first that fits. */
static const char *what_would_fit(const struct frame *frame, const ths_image *in, ths_image_options options)
{
    size_t limit = options.control.max_memory;
    options.solver = THS_SOLVER_ITERATIVE;
    if (bytes_needed(frame, in, &options) <= limit)
        return "--solver iterative would fit, or ";
    options.start = THS_START_SEARCH;
    options.effort = THS_EFFORT_NORMAL;
    if (bytes_needed(frame, in, &options) <= limit)
        return "the default --solver, --start and --effort would fit, or ";
    return "";
}

/* Asked by the codec once it knows the picture's shape. */
static ths_status admit(void *context, const ths_image *in, ths_error *error)
{
    const struct frame *frame = context;
    ths_image_options options;
    TRY(make_options(frame, &options, error));
    size_t bytes = bytes_needed(frame, in, &options), limit = options.control.max_memory;
    if (bytes > limit)
        return FAIL(error, THS_ERROR_MEMORY,
                    "%zu x %zu pixels need about %zu MiB, and the limit is %zu MiB; %sraise %s", in->width,
                    in->height, divide_up(bytes, 1 << 20), limit >> 20, what_would_fit(frame, in, options),
                    bytes > platform_address_room() ? "the limit on address space (ulimit -v)"
                                                    : "--max-memory");
    if (frame->job->reserve && frame->index == 0)
        frame->job->reserve(frame->job, bytes);
    return THS_OK;
}

static bool is_opaque(const ths_image *image)
{
    size_t samples = view_samples(image);
    for (size_t pixel = 0; image->has_alpha && pixel < image->width * image->height; pixel++)
        if (image_get(image, pixel * samples + (size_t)image->channels) < type_full_scale(image->type))
            return false;
    return true;
}

static void warn_of_losses(struct frame *frame)
{
    static const char *const depths[] = {"8 bits", "16 bits", "floats", "floats"};
    const struct settings *settings = frame->job->settings;
    const ths_image *in = &frame->picture.image, *out = &frame->smooth;
    const char *format = frame->writer->name;

    ths_type wanted = wanted_type(frame, in);
    bool loses_depth = out->type < MIN(wanted, THS_TYPE_F32);
    bool ignores_option = settings->image.depth.given && out->type != wanted;
    if (loses_depth || ignores_option)
        warnings_add(&frame->warnings, "%s cannot hold %s, so the output has %s", format, depths[wanted],
                     depths[out->type]);
    if (!out->has_alpha && !is_opaque(in))
        warnings_add(&frame->warnings, "%s cannot hold the transparency, which is dropped", format);
    if (in->channels > 1 && frame->writer->holds & HOLDS_ONLY_GREY)
        warnings_add(&frame->warnings, "%s cannot hold colour, so the output is grey", format);
    if (settings->look.dejpeg.on && !frame->picture.quantisation.chroma_x)
        warnings_add(&frame->warnings, "--dejpeg does nothing: this is no grey or YCbCr JPEG");
}

ths_status frame_read(struct frame *frame, struct input *input, ths_error *error)
{
    const struct settings *settings = frame->job->settings;
    struct reading reading = {.input = input,
                              .limits = settings_limits(settings),
                              .admit = admit,
                              .user = frame,
                              .warnings = &frame->warnings,
                              .error = error};
    frame_clear(frame);
    TRY(codec_read(frame->reader, &frame->picture, &reading));
    if (settings->image.strip)
        metadata_free(&frame->picture.metadata);
    settings_apply_range(settings->picture.range, &frame->picture, &frame->warnings);
    frame->smooth = output_shape(frame, &frame->picture.image);
    warn_of_losses(frame);
    return codec_check_shape(frame->writer, &frame->smooth, error);
}

static bool allocate_outputs(struct frame *frame)
{
    const ths_image *in = &frame->picture.image;
    frame->smooth.data =
        fits_in_place(in, &frame->smooth) ? in->data : alloc_bulk(image_bytes(&frame->smooth), 1);
    if (frame->job->edges)
        frame->map = (struct edge_map){in->width, in->height, alloc_bulk(in->width * in->height, 2)};
    return frame->smooth.data && (frame->map.flags || !frame->job->edges);
}

ths_status frame_smooth(struct frame *frame, ths_error *error)
{
    ths_image_options options;
    TRY(make_options(frame, &options, error));
    if (!allocate_outputs(frame))
        return FAIL_MEMORY(error);
    options.edges = frame->map.flags;
    TRY(ths_smooth_image(&frame->picture.image, &frame->smooth, &options, &frame->result, error));

    const ths_image_result *result = frame->result;
    if (!result->converged && options.effort != THS_EFFORT_FAST)
        warnings_add(&frame->warnings, "no fixed point after %zu steps; %s", result->steps,
                     result->steps >= options.max_steps ? "raise --max-steps"
                                                        : "raise --tol, or try --solver cholmod");
    return THS_OK;
}

void frame_clear(struct frame *frame)
{
    if (frame->smooth.data != frame->picture.image.data)
        free(frame->smooth.data);
    frame->smooth.data = NULL;
    picture_free(&frame->picture);
    free(frame->map.flags);
    frame->map.flags = NULL;
    ths_free(frame->result);
    frame->result = NULL;
}
