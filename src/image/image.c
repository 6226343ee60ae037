/* ths_smooth_image: find the regions if any are asked for, and smooth. */
#include "base/util.h"
#include "image/regions.h"
#include "image/settings.h"
#include "image/volume/volume.h"
#include "regions/judge.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/solver.h"

#include <math.h>

/* Of the progress. */
#define SHARE_OF_REGIONS 0.7

static bool needs_labels(const ths_image_options *options)
{
    return regions_are_asked(options) || options->labels || options->contours;
}

/* Labels and edges, where the caller gives no room for them. */
static size_t own_bytes(const ths_image *in, const ths_image_options *options)
{
    size_t a_pixel = (options->labels ? 0 : sizeof(uint32_t)) + (options->edges ? 0 : 2);
    return needs_labels(options) ? size_product(size_product(in->width, in->height), a_pixel) : 0;
}

size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    if (in->depth)
        return volume_call_bytes(in, options);
    size_t smoothing = call_bytes(&(struct call){in, out, .options = *options});
    size_t finding = regions_are_asked(options) || options->contours ? regions_bytes(in, options) : 0;
    return size_from((double)MAX(smoothing, finding) + (double)own_bytes(in, options));
}

/* Floats may hold NaN and any range, for which a mask and a tiny tolerance stand in. The rest grows with the
 * cuts. */
size_t ths_image_most_memory(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    ths_image_options worst = *options;
    double pixels = (double)in->width * (double)view_tall(in).height,
           lambda = model_lambda(settings_model(options, in));
    if (type_is_float(in->type) && !in->depth) {
        worst.mask = in;
        worst.tol = 1e-15;
    }
    struct source source = source_of(in, 0, in->channels, worst.mask, 1);
    double stiffness = lambda / source_least_weight(&source, source_guess(&source));
    if (worst.solver == THS_SOLVER_AUTO && stiffness >= STALLING_LAMBDA && !in->depth &&
        solver_check(THS_SOLVER_CHOLMOD, NULL) == THS_OK)
        worst.solver = THS_SOLVER_CHOLMOD;
    bool merges = regions_are_asked(options) || options->contours;
    bool has_levels = merges || stiffness > MOST_SHALLOW;
    double growth = fmax(has_levels ? hierarchy_most_bytes(pixels) : 0,
                         merges ? merging_bytes(pixels, in->channels, in->depth) : 0);
    return size_from((double)MAX(ths_image_memory(in, out, &worst), ths_image_memory(in, out, options)) +
                     growth);
}

/* Unless regions are asked for, the labels are those of the model's own edges. */
static ths_status smooth_and_label(struct call call, struct partition *partition, ths_image_result **result,
                                   struct job *job)
{
    const ths_image_options *options = &call.options;
    bool are_asked = regions_are_asked(options);
    job->stage = (struct stage){0, are_asked || options->contours ? SHARE_OF_REGIONS : 0};
    struct stage rest = {job->stage.to, 1};
    if (are_asked || options->contours)
        TRY(regions_find(partition, call.in, options, job));
    job->stage = stage_part(rest, 0, 0);
    if (are_asked) {
        call.regions =
            (struct label_view){partition->labels, partition->width, partition->height, 1, partition->width};
        call.options.guide = NULL;
        call.options.per_channel = false;
    } else {
        TRY(regions_start(partition, call.in, options, job));
    }
    job->stage = rest;
    TRY(call_run(&call, result, job));
    if (!are_asked)
        TRY(partition_split(partition, options->edges, job->error));
    if (result)
        (*result)->regions = partition->count;
    return THS_OK;
}

static ths_status smooth_with_labels(struct call call, ths_image_result **result, struct job *job)
{
    const ths_image *in = call.in;
    ths_image_options *options = &call.options;
    TRY(job_check_memory(job, ths_image_memory(in, call.out, options)));
    job->max_memory -= own_bytes(in, options);
    struct arena arena = {0};
    if (!options->labels)
        options->labels = arena_take(&arena, in->width * in->height, sizeof *options->labels);
    if (!options->edges && !regions_are_asked(options))
        options->edges = arena_take(&arena, in->width * in->height, 2);
    struct partition partition = {in->width, in->height, options->wrap, .labels = options->labels};
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : partition_check(&partition, job->error);
    if (status == THS_OK)
        status = smooth_and_label(call, &partition, result, job);
    arena_free(&arena);
    return status;
}

ths_status ths_smooth_image(const ths_image *in, const ths_image *out, const ths_image_options *options,
                            ths_image_result **result, ths_error *error)
{
    struct call call = {in, .out = out};
    if (options)
        call.options = *options;
    else
        ths_image_options_init(&call.options);
    if (result)
        *result = NULL;
    if (in && in->depth)
        return volume_call(in, out, call.options, result, error);
    TRY(settings_check(in, out, &call.options, error));
    struct job job;
    ths_status status = job_open(&job, &call.options.control, call_threads(in), error);
    job.stage = (struct stage){0, 1};
    if (status == THS_OK)
        status = needs_labels(&call.options) ? smooth_with_labels(call, result, &job)
                                             : call_run(&call, result, &job);
    job_close(&job);
    if (status != THS_OK && result) {
        ths_free(*result);
        *result = NULL;
    }
    return status;
}
