#include "image/steps.h"

#include "base/alloc.h"
#include "image/look.h"
#include "image/scene.h"
#include "noise/noise.h"
#include "regions/judge.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/solver.h"
#include "video/video.h"

#include <math.h>

/* Finding regions, and making a sharp picture first, take these shares of a call's progress. */
#define SHARE_OF_REGIONS 0.7
#define SHARE_OF_BLUR 0.85

bool steps_need_labels(const struct options *options)
{
    return regions_are_merged(options) || options->labels || (options->exact && options->edges);
}

/* Tells whether a scene finds the regions. If not, any labels come from the model's own edges. */
static bool finds_regions(const struct options *options)
{
    return regions_are_merged(options) || (options->exact && steps_need_labels(options));
}

/* Returns the memory that lasts through all steps: the video, and labels and edges where the caller gives no
 * room for them. */
static size_t bytes_held(const struct image_call *call)
{
    const struct options *options = &call->options;
    double labels =
        options->labels ? 0 : (double)call->in->width * (double)call->in->height * sizeof(uint32_t);
    double edges = options->edges || regions_are_asked(options) ? 0 : (double)call_links(call);
    return size_from((steps_need_labels(options) ? labels + edges : 0) +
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

/* Takes the blur out of `call`, which then reads `sharp`. Returns the call that makes `sharp`. */
static struct image_call split_off_blur(struct image_call *call, const ths_image *sharp)
{
    struct options *whole = &call->options;
    struct image_call first = {call->in, sharp, options_default(), .planes = call->planes};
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

static size_t bytes_of_steps(const struct image_call *call, int threads)
{
    size_t smoothing = regions_are_painted(&call->options) ? 0 : call_bytes(call, threads),
           finding = finds_regions(&call->options) ? scene_bytes(call, threads) : 0;
    return size_from((double)MAX(smoothing, finding) + (double)bytes_held(call));
}

size_t steps_usual_bytes(const struct image_call *call, int threads)
{
    if (!sharpens_first(&call->options))
        return bytes_of_steps(call, threads);
    ths_image sharp = sharp_shape(call->in);
    struct image_call rest = *call, first = split_off_blur(&rest, &sharp);
    return size_from(fmax((double)call_bytes(&first, threads), (double)bytes_of_steps(&rest, threads)) +
                     (double)sharp_bytes(&sharp));
}

/* Floats may hold NaN and any range, for which a mask and a tiny tolerance stand in. The coarse levels and
 * the merging grow with the cuts. */
size_t steps_most_bytes(const struct image_call *call, int threads)
{
    const ths_image *in = call->in;
    struct image_call worst = *call;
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
    return size_from(
        fmax((double)steps_usual_bytes(&worst, threads), (double)steps_usual_bytes(call, threads)) +
        fmax(of_levels, of_merging));
}

/* A drawing is made from the input, which the output may replace. */
static ths_status smooth_scene(struct scene *scene, struct findings *findings, struct job *job)
{
    struct image_call call = *scene->call;
    const struct options *options = &call.options;
    struct partition *partition = scene->partition;
    bool are_asked = regions_are_asked(options);
    TRY(partition_check(partition, job->error));
    double end = job->stage.to;
    job->stage = stage_part(job->stage, 0, finds_regions(options) ? SHARE_OF_REGIONS : 0);
    struct stage rest = {job->stage.to, end};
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

static ths_status smooth_with_labels(struct image_call call, struct findings *findings, struct job *job)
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

static ths_status take_steps(struct image_call *call, struct frame_links *links, struct findings *findings,
                             struct job *job)
{
    struct options *options = &call->options;
    if (bytes_held(call) || steps_need_labels(options))
        TRY(job_check_memory(job, steps_usual_bytes(call, job->threads)));
    job->max_memory -= bytes_held(call);
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0);
    if (options->steady)
        TRY(video_link(options, call->in, links, job));
    job->stage = stage;
    if (steps_need_labels(options))
        TRY(smooth_with_labels(*call, findings, job));
    else if (options->exact)
        TRY(scene_paint(&(struct scene){&(struct partition){0}, .call = call}, findings, job));
    else
        TRY(call_run(call, findings, job));
    findings->numbers.noise = options->noise;
    findings->numbers.noise_deviation = sqrt(noise_sample_variance(&options->noise, call->in->channels));
    findings->numbers.noise_doubt = options->noise_doubt;
    job->stage = stage_part(stage, 1, 1);
    return options->steady ? video_hold_steady(options, call->out, links, job) : THS_OK;
}

static ths_status sharpen_first(struct image_call call, ths_image *sharp, struct frame_links *links,
                                struct findings *findings, struct job *job)
{
    TRY(job_check_memory(job, steps_usual_bytes(&call, job->threads)));
    if (!(sharp->data = alloc_bulk(sharp_bytes(sharp), 1)))
        return FAIL_MEMORY(job->error);
    struct image_call first = split_off_blur(&call, sharp);
    job->max_memory -= sharp_bytes(sharp);
    job->stage = (struct stage){0, SHARE_OF_BLUR};
    TRY(call_run(&first, findings, job));
    job->stage = (struct stage){SHARE_OF_BLUR, 1};
    return take_steps(&call, links, findings, job);
}

ths_status steps_take(struct image_call call, struct findings *findings, struct job *job)
{
    struct frame_links links = {0};
    ths_image sharp = sharp_shape(call.in);
    size_t max_memory = job->max_memory;
    ths_status status = sharpens_first(&call.options) ? sharpen_first(call, &sharp, &links, findings, job)
                                                      : take_steps(&call, &links, findings, job);
    job->max_memory = max_memory;
    alloc_free(sharp.data);
    blur_free(&links.differences);
    return status;
}
