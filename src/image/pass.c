#include "image/pass.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "image/export.h"
#include "settings/options.h"

#include <math.h>

void passes_init(struct passes *passes, const struct image_call *call, struct job *job)
{
    const struct options *options = &call->options;
    struct model model = options_model(options);
    *passes = (struct passes){.job = job,
                              .options = options,
                              .regions = call->regions,
                              .look = {options, .planes = MAX(call->planes.count, 1)}};
    passes->smoother =
        (struct smoother){job,
                          options,
                          model,
                          options_tol(options, call->out),
                          .margins = wrap_margins(options->wrap, call->in, model_lambda(model)),
                          .planes = call->planes};
}

void passes_free(struct passes *passes)
{
    smoother_unload(&passes->smoother);
    look_free(&passes->look);
    raster_free(&passes->last_x);
    alloc_free(passes->cuts);
}

int pass_group_count(const ths_image *in, const struct options *options, struct volume_planes planes)
{
    if (planes.count)
        return 1;
    bool apart = options->per_channel && !options->guide;
    return apart ? in->channels : (int)divide_up((size_t)in->channels, MAX_CHANNELS);
}

static int group_count(const struct passes *passes, const ths_image *in)
{
    return pass_group_count(in, passes->options, passes->smoother.planes);
}

/* No group is larger than the first. */
static int group_start(const ths_image *in, int group, int groups)
{
    return (int)divide_up((size_t)group * (size_t)in->channels, (size_t)groups);
}

static struct source group_source(const struct passes *passes, const ths_image *in, int group)
{
    int groups = group_count(passes, in), first = group_start(in, group, groups);
    struct source source = source_of(in, first, group_start(in, group + 1, groups) - first,
                                     passes->options->mask, passes->options->chroma);
    source.margins = passes->smoother.margins;
    return source;
}

static struct source guide_source(const struct passes *passes)
{
    const ths_image *guide = passes->options->guide;
    struct source source = source_of(guide, 0, guide->channels, NULL, passes->options->chroma);
    source.margins = passes->smoother.margins;
    return source;
}

static double source_bytes(const struct passes *passes, struct source source, int threads)
{
    struct look_bytes look = look_bytes(&passes->look, &source, threads);
    if (passes->options->stops > 0)
        source.colour.channels = 1;
    return fmax(look.beside + (double)smoother_bytes(&passes->smoother, &source, threads), look.after);
}

size_t pass_bytes(const struct passes *passes, const ths_image *in, int threads)
{
    double of_picture = in->channels > 0 ? source_bytes(passes, group_source(passes, in, 0), threads) : 0;
    return size_from(
        fmax(of_picture, passes->options->guide ? source_bytes(passes, guide_source(passes), threads) : 0));
}

size_t pass_bytes_beside(const struct passes *passes, const ths_image *in)
{
    struct source source = group_source(passes, in, 0);
    return size_from(look_bytes(&passes->look, &source, 1).beside);
}

static ths_status load(struct passes *passes, const struct source *source, bool is_guide)
{
    if (!look_has_steps(passes->options))
        return smoother_load(&passes->smoother, source);
    TRY(look_prepare(&passes->look, source, is_guide, passes->job));
    struct source prepared = source_of_rasters(source, &passes->look.b, &passes->look.weights);
    TRY(smoother_load(&passes->smoother, &prepared));
    look_release_input(&passes->look, passes->detail);
    return THS_OK;
}

static ths_status start(struct passes *passes, bool is_guide)
{
    if (passes->regions.data)
        return smoother_hold_borders(&passes->smoother, passes->regions);
    if (passes->options->guide && !is_guide)
        return smoother_hold_cuts(&passes->smoother, passes->cuts);
    if (passes->last_x.data)
        return smoother_start_from(&passes->smoother, &passes->last_x);
    double bound = 0;
    TRY(smoother_search(&passes->smoother, &bound));
    passes->findings.numbers.lower_bound += bound;
    return THS_OK;
}

/* A group that has ended keeps its last energy while the others go on. */
static bool add_energies(struct list *sums, const struct list *terms)
{
    while (sums->count < terms->count) {
        double last = sums->count ? ((double *)sums->items)[sums->count - 1] : 0;
        if (!list_append(sums, &last, 1, sizeof last))
            return false;
    }
    for (size_t i = 0; terms->count && i < sums->count; i++)
        ((double *)sums->items)[i] += ((double *)terms->items)[MIN(i, terms->count - 1)];
    return true;
}

/* With margins, the energies by step include the margins, but the final energy does not. */
static ths_status add_energy(struct passes *passes, const struct list *by_step)
{
    double energy = by_step->count ? ((const double *)by_step->items)[by_step->count - 1] : 0;
    if (passes->options->wrap && by_step->count)
        TRY(bcd_energy(&passes->smoother.field, passes->smoother.margins, &energy, passes->job));
    passes->findings.numbers.energy += energy;
    return add_energies(&passes->findings.energies, by_step) ? THS_OK : FAIL_MEMORY(passes->job->error);
}

static ths_status solve(struct passes *passes, bool is_guide)
{
    struct solution solution;
    ths_status status = smoother_solve(&passes->smoother, passes->options->energies && !is_guide, &solution);
    if (status == THS_OK)
        status = add_energy(passes, &solution.energies);
    list_free(&solution.energies);
    passes->findings.numbers.converged &= solution.descent.converged;
    passes->findings.numbers.solver = solution.descent.last_solver;
    passes->findings.numbers.steps =
        is_guide ? 0 : MAX(passes->findings.numbers.steps, solution.descent.steps);
    return status;
}

static ths_status minimise(struct passes *passes, struct source source, bool is_guide, struct stage stage)
{
    double started = passes->options->effort == THS_EFFORT_BEST ? 0.95 : 0.5;
    passes->job->stage = stage_part(stage, 0, 0.03);
    TRY(load(passes, &source, is_guide));
    passes->job->stage = stage_part(stage, 0.03, started);
    TRY(start(passes, is_guide));
    passes->job->stage = stage_part(stage, started, 1);
    return solve(passes, is_guide);
}

/* Joins the smoother's cuts to the earlier ones, exports them if they `are_all`, and unloads the smoother. */
static void hand_over_cuts(struct passes *passes, const ths_image *in, bool are_all)
{
    struct smoother *smoother = &passes->smoother;
    if (passes->cuts)
        field_add_cuts(&smoother->field, passes->cuts);
    if (are_all)
        passes->findings.numbers.cuts = export_edges(smoother, in, passes->options->edges);
    alloc_free(passes->cuts);
    passes->cuts = field_take_links(&smoother->field);
    smoother_unload(smoother);
}

static ths_status find_cuts(struct passes *passes, struct image_pass pass, int group, struct stage stage)
{
    TRY(minimise(passes, group_source(passes, pass.in, group), false, stage));
    hand_over_cuts(passes, pass.in, group + 1 == group_count(passes, pass.in));
    return THS_OK;
}

/* The quick denoiser needs the model only to fill holes, or to give edges, energies or the next pass's
 * start. */
static bool needs_model(const struct passes *passes, struct image_pass pass, const struct source *source)
{
    const struct options *options = passes->options;
    return !options->is_blocks_only || options->edges || options->energies || pass.keeps_x ||
           source_may_have_weights(source);
}

static ths_status finish_look(struct passes *passes, struct export export, int group, struct stage stage)
{
    struct look *look = &passes->look;
    struct job *job = passes->job;
    job->stage = stage_part(stage, 0, 0.93);
    TRY(look_finish(look, sqrt(model_lambda(passes->smoother.model)), &export.detail, job));
    job->stage = stage_part(stage, 0.93, 1);
    if (noise_exists(&passes->options->noise) && group == 0)
        passes->findings.numbers.rounded_light = export_rounded_light(&look->x, export.out);
    export.x = &look->x;
    export.b = &look->b;
    return export_colours(export, job);
}

static ths_status run_group(struct passes *passes, struct image_pass pass, int group, struct stage stage)
{
    const struct options *options = passes->options;
    struct smoother *smoother = &passes->smoother;
    struct look *look = &passes->look;
    struct job *job = passes->job;
    struct source source = group_source(passes, pass.in, group);
    int groups = group_count(passes, pass.in);
    ths_image out = view_channels(pass.out, group_start(pass.in, group, groups), source.colour.channels);
    struct export export = {.margins = smoother->margins,
                            .detail = pass.detail,
                            .only = pass.only,
                            .in = &source.colour,
                            .out = &out};
    double solved = look_has_steps(options) ? 0.6 : 0.97;

    if (!needs_model(passes, pass, &source)) {
        job->stage = stage_part(stage, 0, 0);
        TRY(look_prepare(look, &source, false, job));
        look_make_room(look);
        return finish_look(passes, export, group, stage);
    }
    TRY(minimise(passes, source, false, stage_part(stage, 0, solved)));
    job->stage = stage_part(stage, solved, 1);
    if (pass.keeps_x && groups == 1 && !options->guide && options->effort != THS_EFFORT_BEST)
        TRY(smoother_read(smoother, 0, &passes->last_x));
    if (!look_has_steps(options)) {
        export.smoother = smoother;
        export.antialias = options->antialias;
        TRY(export_colours(export, job));
        hand_over_cuts(passes, pass.in, group + 1 == groups);
        return THS_OK;
    }
    job->stage = stage_part(stage, solved, solved);
    look_make_room(look);
    TRY(smoother_read(smoother, options->antialias, &look->x));
    if (!smoother->planes.count)
        look_inherit(look, &smoother->field);
    hand_over_cuts(passes, pass.in, group + 1 == groups);
    return finish_look(passes, export, group, stage_part(stage, solved, 1));
}

ths_status pass_run(struct passes *passes, struct image_pass pass)
{
    const struct options *options = passes->options;
    bool is_bounded =
        options->effort == THS_EFFORT_BEST && !options->guide && !options->wrap && !passes->regions.data;
    passes->findings.numbers = (ths_image_result){.mu = passes->smoother.model.mu,
                                                  .alpha = passes->smoother.model.alpha,
                                                  .energy = options->energies ? 0 : NAN,
                                                  .lower_bound = is_bounded ? 0 : NAN,
                                                  .converged = true};
    passes->detail = pass.detail;
    passes->findings.energies.count = passes->look.outliers = 0;
    alloc_free(passes->cuts);
    passes->cuts = NULL;
    if (options->guide) {
        TRY(minimise(passes, guide_source(passes), true, stage_part(pass.stage, 0, 0.6)));
        hand_over_cuts(passes, pass.in, false);
    }
    struct stage rest = stage_part(pass.stage, options->guide ? 0.6 : 0, 1);
    for (int group = 0, groups = group_count(passes, pass.in); group < groups; group++)
        TRY((pass.out ? run_group : find_cuts)(
            passes, pass, group, stage_part(rest, group / (double)groups, (group + 1.0) / groups)));
    passes->findings.numbers.outliers = passes->look.outliers;
    return THS_OK;
}

ths_status pass_export(const ths_image *x, struct image_pass pass, struct job *job)
{
    return export_colours(
        (struct export){
            .x_view = x, .detail = pass.detail, .only = pass.only, .in = pass.in, .out = pass.out},
        job);
}
