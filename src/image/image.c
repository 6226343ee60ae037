/* ths_smooth. A picture, a frame and a volume take the same steps: link to the last frame, find the regions,
 * smooth, label, and hold steady. Each step that nothing asks for is left out. */
#include "image/image.h"

#include "base/cpu.h"
#include "image/look.h"
#include "image/request.h"
#include "image/scene.h"
#include "noise/noise.h"
#include "regions/judge.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/solver.h"
#include "video/video.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Finding regions takes this share of a call's progress, and making a sharp picture that one. */
#define SHARE_OF_REGIONS 0.7
#define SHARE_OF_BLUR 0.85

/* The call points into this. */
struct tall_call {
    ths_image in, out, mask;
    struct call call;
};

static const struct call *make_call(struct tall_call *self, const ths_image *in, const ths_image *out,
                                    const struct options *options)
{
    *self = (struct tall_call){view_tall(in), view_tall(out),
                               .call = {&self->in, &self->out, *options, .planes = planes_of(in)}};
    if (options->mask) {
        self->mask = view_tall(options->mask);
        self->call.options.mask = &self->mask;
    }
    return &self->call;
}

static bool needs_labels(const struct options *options)
{
    return regions_are_merged(options) || options->labels || (options->exact && options->edges);
}

/* Otherwise any labels are those of the model's own edges. */
static bool finds_regions(const struct options *options)
{
    return regions_are_merged(options) || (options->exact && needs_labels(options));
}

/* What lasts through all steps: the video, and labels and edges where the caller gives no room for them. */
static size_t bytes_held(const struct call *call)
{
    const struct options *options = &call->options;
    double labels =
        options->labels ? 0 : (double)call->in->width * (double)call->in->height * sizeof(uint32_t);
    double edges = options->edges || regions_are_asked(options) ? 0 : (double)call_links(call);
    return size_from((needs_labels(options) ? labels + edges : 0) +
                     (options->steady ? video_bytes(call->in) : 0));
}

/* The rounds for a blur give the plain model's result, or a sharp photo with all its detail. For anything
 * more, they first make a sharp picture. */
static bool sharpens_first(const struct options *options)
{
    bool has_look = look_has_steps(options) || finds_regions(options) || options->exact;
    bool is_plain = !options->guide && !options->mask && options->chroma == 1 && options->antialias == 0 &&
                    options->detail == 0;
    bool is_photo = options->detail == 1 && !options->edges && !options->labels && !options->energies;
    return options_have_blur(options) && (has_look || !(options->deblur > 0 ? is_photo : is_plain));
}

static ths_image sharp_shape(const ths_image *in)
{
    return (ths_image){NULL, THS_TYPE_F32, in->width, in->height, in->channels, .has_alpha = in->has_alpha};
}

/* Takes the blur out of `call`, which then reads `sharp`. Gives the call that makes that. */
static struct call split_off_blur(struct call *call, const ths_image *sharp)
{
    struct options *whole = &call->options;
    struct call first = {call->in, sharp, options_default(), .planes = call->planes};
    first.options.mu = whole->mu;
    first.options.alpha = whole->alpha;
    first.options.sigma = whole->sigma;
    first.options.mask = whole->mask;
    first.options.only = whole->only;
    first.options.quantisation = whole->quantisation;
    first.options.psf = whole->psf;
    first.options.deblur = whole->deblur;
    whole->psf = NULL;
    whole->deblur = 0;
    call->in = sharp;
    return first;
}

static size_t sharp_bytes(const ths_image *sharp)
{
    return size_product(size_product(sharp->width, sharp->height), view_samples(sharp) * sizeof(float));
}

static size_t bytes_of_steps(const struct call *call, int threads)
{
    size_t smoothing = regions_are_painted(&call->options) ? 0 : call_bytes(call, threads),
           finding = finds_regions(&call->options) ? scene_bytes(call, threads) : 0;
    return size_from((double)MAX(smoothing, finding) + (double)bytes_held(call));
}

static size_t usual_bytes(const struct call *call, int threads)
{
    if (!sharpens_first(&call->options))
        return bytes_of_steps(call, threads);
    ths_image sharp = sharp_shape(call->in);
    struct call rest = *call, first = split_off_blur(&rest, &sharp);
    return size_from(fmax((double)call_bytes(&first, threads), (double)bytes_of_steps(&rest, threads)) +
                     (double)sharp_bytes(&sharp));
}

/* Floats may hold NaN and any range, for which a mask and a tiny tolerance stand in. The rest grows with the
 * cuts. */
static size_t most_bytes(const struct call *call, int threads)
{
    const ths_image *in = call->in;
    struct call worst = *call;
    struct options *options = &worst.options;
    if (type_is_float(in->type)) {
        options->mask = in;
        options->tol = 1e-15;
    }
    struct source source = source_of(in, 0, in->channels, options->mask, 1);
    double stiffness =
        model_lambda(options_model(options)) / source_least_weight(&source, source_guess(&source));
    bool may_stall = options->solver == THS_SOLVER_AUTO && stiffness >= STALLING_LAMBDA;
    if (may_stall && solver_check(THS_SOLVER_CHOLMOD, NULL) == THS_OK)
        options->solver = THS_SOLVER_CHOLMOD;
    double pixels = (double)in->width * (double)in->height;
    double of_levels =
        regions_are_merged(options) || stiffness > MOST_SHALLOW ? hierarchy_most_bytes(pixels) : 0;
    double of_merging =
        regions_are_merged(options) ? merging_bytes(pixels, in->channels, call->planes.count) : 0;
    return size_from(fmax((double)usual_bytes(&worst, threads), (double)usual_bytes(call, threads)) +
                     fmax(of_levels, of_merging));
}

static int threads_for(const struct call *call, const ths_control *control)
{
    return job_threads(control ? control : &(ths_control){0}, call_threads(call->in));
}

size_t image_usual_bytes(const ths_image *in, const ths_image *out, const struct options *options,
                         const ths_control *control)
{
    struct tall_call tall;
    const struct call *call = make_call(&tall, in, out ? out : in, options);
    return usual_bytes(call, threads_for(call, control));
}

/* A drawing is made from the input, which the output may replace. */
static ths_status smooth_scene(struct scene *scene, struct findings *findings, struct job *job)
{
    struct call call = *scene->call;
    const struct options *options = &call.options;
    struct partition *partition = scene->partition;
    bool are_asked = regions_are_asked(options);
    TRY(partition_check(partition, job->error));
    job->stage = stage_part(job->stage, 0, finds_regions(options) ? SHARE_OF_REGIONS : 0);
    struct stage rest = {job->stage.to, 1};
    if (finds_regions(options))
        TRY(scene_find(scene, job));
    if (options->drawing)
        TRY(scene_draw(scene, job));
    job->stage = rest;
    if (regions_are_painted(options))
        return scene_paint(scene, findings, job);
    job->stage = stage_part(rest, 0, 0);
    if (are_asked) {
        call.regions =
            (struct label_view){partition->labels, partition->width, partition->height, 1, partition->width};
        call.options.guide = NULL;
        call.options.per_channel = false;
    } else {
        TRY(regions_start(partition, call.in, options->mask, job));
    }
    job->stage = rest;
    TRY(call_run(&call, findings, job));
    return are_asked ? THS_OK : partition_split(partition, options->edges, job->error);
}

static ths_status smooth_with_labels(struct call call, struct findings *findings, struct job *job)
{
    struct options *options = &call.options;
    struct arena arena = {0};
    if (!options->labels)
        options->labels = arena_take(&arena, call.in->width * call.in->height, sizeof *options->labels);
    if (!options->edges && !regions_are_asked(options))
        options->edges = arena_take(&arena, call_links(&call), 1);
    struct partition partition = partition_for(&call, options->labels);
    struct scene scene = {&partition, .call = &call};
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : smooth_scene(&scene, findings, job);
    findings->numbers.regions = partition.count;
    scene_free(&scene);
    arena_free(&arena);
    return status;
}

static ths_status take_steps(struct call *call, struct frame_links *links, struct findings *findings,
                             struct job *job)
{
    struct options *options = &call->options;
    if (bytes_held(call) || needs_labels(options))
        TRY(job_check_memory(job, usual_bytes(call, job->threads)));
    job->max_memory -= bytes_held(call);
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0);
    if (options->steady)
        TRY(video_link(options, call->in, links, job));
    job->stage = stage;
    if (needs_labels(options))
        TRY(smooth_with_labels(*call, findings, job));
    else if (options->exact)
        TRY(scene_paint(&(struct scene){&(struct partition){0}, .call = call}, findings, job));
    else
        TRY(call_run(call, findings, job));
    findings->numbers.noise = options->noise;
    findings->numbers.noise_deviation = sqrt(noise_sample_variance(&options->noise, call->in->channels));
    findings->numbers.noise_doubt = options->noise_doubt;
    job->stage = (struct stage){1, 1};
    return options->steady ? video_hold_steady(options, call->out, links, job) : THS_OK;
}

static ths_status sharpen_first(struct call call, ths_image *sharp, struct frame_links *links,
                                struct findings *findings, struct job *job)
{
    TRY(job_check_memory(job, usual_bytes(&call, job->threads)));
    if (!(sharp->data = alloc_bulk(sharp_bytes(sharp), 1)))
        return FAIL_MEMORY(job->error);
    struct call first = split_off_blur(&call, sharp);
    job->max_memory -= sharp_bytes(sharp);
    job->stage = (struct stage){0, SHARE_OF_BLUR};
    TRY(call_run(&first, findings, job));
    job->stage = (struct stage){SHARE_OF_BLUR, 1};
    return take_steps(&call, links, findings, job);
}

static const char *way_to_converge(const ths_image_result *result, const struct request *request)
{
    const struct options *options = &request->options;
    if (result->steps >= options->max_steps)
        return "raise `max-steps`";
    if (request->in->depth)
        return "raise `tol`, or lower `lambda`";
    return options->wrap ? "the seam may show, since the smoothing reaches too far round; lower `lambda`"
                         : "raise `tol`, or try `solver=cholmod`";
}

static void warn_of_result(const struct findings *findings, const struct request *request,
                           struct warnings *warnings)
{
    const ths_image_result *result = &findings->numbers;
    const struct options *options = &request->options;
    size_t count = result->regions;
    if (!result->converged && options->effort != THS_EFFORT_FAST)
        warnings_add(warnings, "no fixed point after %zu steps; %s", result->steps,
                     way_to_converge(result, request));
    if (findings->psf.values && !options->psf && psf_is_point(&findings->psf))
        warnings_add(
            warnings,
            "`deblur` found no blur that it could undo safely, and sharpened nothing; `psf` gives one");
    if (count && count < options->regions && !options->colours)
        warnings_add(warnings, "it has only %zu region%s; a higher `alpha`%s may give more", count,
                     count == 1 ? "" : "s", options->min_area ? " or a lower `min-area`" : "");
    else if (options->regions && count > options->regions)
        warnings_add(warnings, "it has %zu regions, since pixels without data part them", count);
}

/* Makes the caller's result, in one block. */
static ths_status hand_over(const struct findings *findings, const char *warnings, ths_image_result **result,
                            struct job *job)
{
    size_t of_energies = findings->energies.count * sizeof(double),
           of_psf = extent_size(findings->psf.size) * sizeof(float), length = strlen(warnings) + 1;
    struct {
        ths_image_result result;
        ths_image psf;
        double arrays[];
    } *block = alloc_zeroed(1, sizeof *block + of_energies + of_psf + length);
    if (!block)
        return FAIL_MEMORY(job->error);
    ths_image_result *copy = *result = &block->result;
    char *rest = (char *)block->arrays;
    *copy = findings->numbers;
    copy->simd = simd_name(cpu_simd());
    copy->threads = job->threads;
    if (of_energies)
        copy->energy_by_step = memcpy(rest, findings->energies.items, of_energies);
    if (of_psf) {
        block->psf = psf_view(&findings->psf);
        block->psf.data = memcpy(rest + of_energies, findings->psf.values, of_psf);
        copy->psf = &block->psf;
        copy->psf_kind = findings->psf.kind;
    }
    copy->warnings = memcpy(rest + of_energies + of_psf, warnings, length);
    return THS_OK;
}

ths_status ths_smooth(const ths_image *in, const ths_image *out, const ths_settings *settings,
                      const ths_control *control, ths_image_result **result, ths_error *error)
{
    const ths_settings none = {.values = options_default()};
    settings = settings ? settings : &none;
    if (result)
        *result = NULL;
    struct request request;
    struct warnings warnings = {0};
    if (!out)
        return FAIL(error, THS_ERROR_ARGUMENT, "the output has no data");
    TRY(request_check_views(&settings->values, in, out, error));
    TRY(request_make(&request, settings, in, (double)in->width * (double)in->height, &warnings, error));
    if (request.options.drawing)
        *request.options.drawing = NULL;
    struct tall_call tall;
    struct findings findings = {0};
    struct frame_links links = {0};
    struct job job;
    make_call(&tall, in, out, &request.options);
    ths_status status = job_open(&job, control ? control : &(ths_control){0}, call_threads(&tall.in), error);
    ths_image sharp = sharp_shape(&tall.in);
    if (status == THS_OK)
        status = sharpens_first(&request.options) ? sharpen_first(tall.call, &sharp, &links, &findings, &job)
                                                  : take_steps(&tall.call, &links, &findings, &job);
    free(sharp.data);
    warn_of_result(&findings, &request, &warnings);
    if (status == THS_OK && result)
        status = hand_over(&findings, warnings.text, result, &job);
    if (status != THS_OK && request.options.drawing) {
        free(*request.options.drawing);
        *request.options.drawing = NULL;
    }
    job_close(&job);
    blur_free(&links.differences);
    findings_free(&findings);
    return status;
}

ths_status ths_smooth_memory(const ths_image *in, const ths_image *out, const ths_settings *settings,
                             const ths_control *control, size_t *usual, size_t *most, ths_error *error)
{
    if (!in || !out || !settings || !usual || !most)
        return FAIL(error, THS_ERROR_ARGUMENT, "only the control may be null");
    ths_image shape = *in;
    shape.data = NULL;
    struct request request;
    struct warnings ignored = {0};
    TRY(request_make(&request, settings, &shape, (double)in->width * (double)in->height, &ignored, error));
    struct tall_call tall;
    const struct call *call = make_call(&tall, &shape, out, &request.options);
    *usual = usual_bytes(call, threads_for(call, control));
    *most = most_bytes(call, threads_for(call, control));
    return THS_OK;
}
