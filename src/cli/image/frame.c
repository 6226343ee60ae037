#include "cli/image/frame.h"

#include "base/platform.h"
#include "base/util.h"
#include "cli/image/beside.h"
#include "cli/image/output_form.h"
#include "cli/image/prepare.h"
#include "cli/image/regions.h"
#include "cli/picture/settings.h"
#include "io/image/holes.h"

#include <math.h>
#include <string.h>

/* Besides the picture itself, a codec may hold this many more of its size. */
enum { CODEC_COPIES = 3 };

/* What ths_smooth_frame holds for each sample. */
enum { STEADY_FLOATS = 5 };

static bool has_no_data(const struct frame *frame)
{
    return holes_of(&frame->picture).exist;
}

static bool fits_in_place(const struct frame *frame, const ths_image *in)
{
    return output_shape(frame, in).type == in->type && !has_no_data(frame) && !regions_need_input(frame);
}

static bool needs_edges(const struct frame *frame)
{
    return job_wants(frame->job, MAP_EDGES) ||
           (job_wants(frame->job, MAP_LABELS) && !regions_need_labels(frame));
}

static const ths_image *companion_of(const struct frame *frame, enum companion kind)
{
    return frame->shrunk[kind].data ? &frame->shrunk[kind] : frame->job->companions[kind];
}

static ths_status make_options(const struct frame *frame, ths_image_options *options, ths_error *error)
{
    const struct file_job *job = frame->job;
    const struct common_settings *common = &job->settings->common;
    const ths_image *mask = frame->weights.data ? &frame->weights : companion_of(frame, COMPANION_MASK);
    struct look_settings look = regions_look(frame);
    TRY(settings_image_options(&look, &frame->picture, mask, options, error));
    options->guide = companion_of(frame, COMPANION_GUIDE);
    options->only = companion_of(frame, COMPANION_ONLY);
    options->energies = common->report || common->verbose || options->effort == THS_EFFORT_BEST;
    options->control = job->control;
    /* Until there is room for them, any address tells what memory they take. */
    static uint32_t no_labels;
    static float no_contours;
    if (regions_need_labels(frame))
        options->labels = frame->regions.labels ? frame->regions.labels : &no_labels;
    if (job_wants(job, MAP_CONTOURS))
        options->contours = frame->contours ? frame->contours : &no_contours;
    return THS_OK;
}

/* The picture and its outputs. */
static double bytes_held(const struct frame *frame, const ths_image *in)
{
    ths_image out = output_shape(frame, in);
    size_t per_pixel =
        (needs_edges(frame) ? 2 : 0) +
        (job_wants(frame->job, MAP_LABELS) || regions_need_labels(frame) ? sizeof(uint32_t) : 0) +
        (job_wants(frame->job, MAP_CONTOURS) ? 2 * sizeof(float) : 0) +
        (has_no_data(frame) ? sizeof(float) : 0) +
        (frame->job->settings->image.steady ? STEADY_FLOATS * sizeof(float) * (size_t)in->channels : 0);
    double held = (double)image_bytes(in) + (double)per_pixel * (double)in->width * (double)in->height;
    return fits_in_place(frame, in) ? held : held + (double)image_bytes(&out);
}

/* The codecs and the smoothing take turns beside what is held. */
static size_t bytes_needed(const struct frame *frame, const ths_image *in, const ths_image_options *options)
{
    ths_image prepared = prepared_shape(frame->job->settings, in), out = output_shape(frame, &prepared);
    double decoding = (1 + CODEC_COPIES) * (double)image_bytes(in),
           coding = CODEC_COPIES * (double)image_bytes(&prepared),
           smoothing = (double)ths_image_memory(&prepared, &out, options);
    return size_from(fmax(decoding, bytes_held(frame, &prepared) + fmax(coding, smoothing)));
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

ths_status frame_read(struct frame *frame, struct input *input, ths_error *error)
{
    const struct settings *settings = frame->job->settings;
    struct reading reading = {.input = input,
                              .limits = settings_limits(settings),
                              .admit = settings->image.volume ? NULL : admit,
                              .wants_planes = settings->image.volume,
                              .user = frame,
                              .warnings = &frame->warnings,
                              .error = error,
                              .is_placed = frame->sidecars->paths[SIDECAR_WORLD]};
    frame_clear(frame);
    TRY(codec_read(frame->reader, &frame->picture, &reading));
    TRY(beside_apply(frame, error));
    return prepare_picture(frame, error);
}

static bool allocate_outputs(struct frame *frame)
{
    const ths_image *in = &frame->picture.image;
    ths_image *out = &frame->smooth.image;
    out->data = fits_in_place(frame, in) ? in->data : alloc_bulk(image_bytes(out), 1);
    size_t pixels = in->width * in->height;
    frame->map = (struct edge_map){in->width, .height = in->height};
    frame->regions = (struct label_map){in->width, .height = in->height};
    return out->data && (!needs_edges(frame) || (frame->map.flags = alloc_bulk(pixels, 2))) &&
           (!regions_need_labels(frame) ||
            (frame->regions.labels = alloc_zeroed(pixels, sizeof(uint32_t)))) &&
           (!job_wants(frame->job, MAP_CONTOURS) ||
            (frame->contours = alloc_zeroed(pixels, 2 * sizeof(float))));
}

/* `known` receives the number of pixels outside the holes. A mask of another size is left for the library to
 * refuse. */
static ths_status weigh_holes(struct frame *frame, size_t *known, ths_error *error)
{
    const ths_image *in = &frame->picture.image, *mask = companion_of(frame, COMPANION_MASK);
    struct holes holes = holes_of(&frame->picture);
    *known = in->width * in->height;
    if (!holes.exist || (mask && (mask->width != in->width || mask->height != in->height)))
        return THS_OK;
    frame->weights = holes_weights(&holes, mask, known);
    return frame->weights.data ? THS_OK : FAIL_MEMORY(error);
}

/* A map's tile may be one hole. A blank stands in for it, so that it has edges and a report like any other.
 */
static ths_status smooth_blank(struct frame *frame, ths_error *error)
{
    ths_image_options options;
    ths_image_options_init(&options);
    options.edges = frame->map.flags;
    options.energies = true;
    ths_image blank = frame->smooth.image;
    memset(blank.data, 0, image_bytes(&blank));
    blank.pixel_stride = (ptrdiff_t)(view_samples(&blank) * type_size(blank.type));
    blank.has_alpha = false;
    return ths_smooth_image(&blank, &blank, &options, &frame->result, error);
}

static const char *way_to_converge(const ths_image_result *result, const ths_image_options *options)
{
    if (result->steps >= options->max_steps)
        return "raise --max-steps";
    return options->wrap ? "the seam may show, since the smoothing reaches too far round; lower --lambda"
                         : "raise --tol, or try --solver cholmod";
}

void frame_check_result(struct frame *frame, const ths_image_options *options)
{
    const ths_image_result *result = frame->result;
    if (!result->converged && options->effort != THS_EFFORT_FAST)
        warnings_add(&frame->warnings, "no fixed point after %zu steps; %s", result->steps,
                     way_to_converge(result, options));
}

static ths_status smooth_samples(struct frame *frame, ths_error *error)
{
    ths_image_options options;
    TRY(make_options(frame, &options, error));
    frame->noise = options.noise;
    options.edges = frame->map.flags;
    options.control.max_memory =
        size_from(fmax((double)options.control.max_memory - bytes_held(frame, &frame->picture.image), 1));
    const ths_image *in = &frame->picture.image, *out = &frame->smooth.image;
    ths_status status = frame->job->settings->image.steady
                            ? ths_smooth_frame(in, out, &options, &frame->video, &frame->result, error)
                            : ths_smooth_image(in, out, &options, &frame->result, error);
    if (status == THS_ERROR_MEMORY && error) {
        ths_error cause = *error;
        return FAIL(error, status, "smoothing it: %s; raise --max-memory", cause.message);
    }
    TRY(status);

    frame_check_result(frame, &options);
    return THS_OK;
}

ths_status frame_smooth(struct frame *frame, ths_error *error)
{
    size_t known;
    if (!allocate_outputs(frame))
        return FAIL_MEMORY(error);
    TRY(weigh_holes(frame, &known, error));
    TRY(known ? smooth_samples(frame, error) : smooth_blank(frame, error));
    TRY(output_finish(frame, error));
    return regions_finish(frame, error);
}

void frame_drop_picture(struct frame *frame)
{
    if (frame->smooth.image.data != frame->picture.image.data)
        free(frame->smooth.image.data);
    metadata_free(&frame->smooth.metadata);
    picture_free(&frame->picture);
    ths_free(frame->smooth.drawing);
    frame->picture = frame->smooth = (struct picture){0};
}

void frame_clear(struct frame *frame)
{
    frame_drop_picture(frame);
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        free(frame->shrunk[kind].data);
    free(frame->weights.data);
    free(frame->map.flags);
    free(frame->regions.labels);
    free(frame->contours);
    ths_free(frame->result);
    *frame = (struct frame){.job = frame->job,
                            .reader = frame->reader,
                            .writer = frame->writer,
                            .sidecars = frame->sidecars,
                            .place = frame->place,
                            .replaces_input = frame->replaces_input,
                            .warnings = frame->warnings,
                            .video = frame->video,
                            .seen = frame->seen,
                            .index = frame->index};
}
