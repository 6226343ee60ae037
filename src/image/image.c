/* ths_smooth_image: import, start, descend and export, once for each set of edges. */
#include "base/cpu.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "descent/bcd.h"
#include "descent/fill.h"
#include "descent/import.h"
#include "descent/start.h"
#include "image/export.h"
#include "image/narrow.h"
#include "image/settings.h"
#include "photo/dejpeg.h"
#include "solve/solver.h"

#include <math.h>
#include <string.h>

enum { PIXELS_A_THREAD = 1 << 14, DEJPEG_ROUNDS = 3 };

#define DEJPEG_OVERSHOOT 2.5

struct run {
    const ths_image_options *options;
    struct model model;
    double tol;
    struct margins margins;
    struct job job;
    struct field field;
    struct links *cuts;   /* of the guide, or of the channels so far */
    struct list energies; /* by step, summed over the channels so far */
    ths_image_result result;
};

static struct field_shape shape_for(const struct source *source, struct survey survey, struct model model,
                                    double tol)
{
    double least_weight = source_least_weight(source, survey);
    return (struct field_shape){
        .width = source->colour.width + 2 * source->margins.x,
        .height = source->colour.height + 2 * source->margins.y,
        .channels = source->colour.channels,
        .weighted = survey.least_weight < 1,
        .wide = solver_needs_double(model_lambda(model), least_weight, survey.low, survey.high, tol)};
}

static size_t useful_threads(const ths_image *in)
{
    return divide_up(size_product(in->width, in->height), PIXELS_A_THREAD);
}

static size_t pass_bytes(const ths_image_options *options, struct field_shape shape, struct model model,
                         double least_weight, int threads)
{
    double rows = (double)threads * (double)shape.width * 5 * shape.channels * sizeof(double);
    double importing = rows + (shape.weighted ? fill_bytes(shape) : 0);
    double starting = start_bytes(options, shape, model, threads);
    double descending = (double)solver_bytes(options->solver, shape, model, least_weight);
    return size_from(fmax((double)field_bytes(shape) + fmax(importing, starting), descending));
}

/* The channels of a group share their edges. */
static int group_count(const ths_image *in, const ths_image_options *options)
{
    bool apart = options->per_channel && !options->guide;
    return apart ? in->channels : (int)divide_up((size_t)in->channels, MAX_CHANNELS);
}

/* No group is larger than the first. */
static int group_start(const ths_image *in, int group, int groups)
{
    return (int)divide_up((size_t)group * (size_t)in->channels, (size_t)groups);
}

static size_t call_bytes(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    struct model model = settings_model(options, in);
    int threads = job_threads(&options->control, useful_threads(in));
    const ths_image *guide = options->guide ? options->guide : in;
    int largest_group = in->channels > 0 ? group_start(in, 1, group_count(in, options)) : 0;
    struct source sources[] = {source_of(in, 0, largest_group, options->mask, options->chroma),
                               source_of(guide, 0, guide->channels, NULL, options->chroma)};
    size_t most = 0;
    for (int i = 0; i < (options->guide ? 2 : 1); i++) {
        sources[i].margins = wrap_margins(options->wrap, in, model_lambda(model));
        struct survey guess = source_guess(&sources[i]);
        struct field_shape shape = shape_for(&sources[i], guess, model, settings_tol(options, out));
        size_t bytes = pass_bytes(options, shape, model, source_least_weight(&sources[i], guess), threads);
        most = MAX(most, bytes);
    }
    return most + (options->dejpeg ? dejpeg_bytes(in) : 0);
}

size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    if (!is_narrow(in))
        return call_bytes(in, out, options);
    struct turned_call turned;
    narrow_turn(&turned, in, out, options);
    return call_bytes(&turned.in, &turned.out, &turned.options) + 2 * in->width * in->height;
}

static ths_status check_memory(struct run *run, struct field_shape shape, double least_weight)
{
    struct job *job = &run->job;
    ths_image_options iterative = *run->options;
    iterative.solver = THS_SOLVER_ITERATIVE;
    size_t wanted = pass_bytes(run->options, shape, run->model, least_weight, job->threads);
    size_t least = pass_bytes(&iterative, shape, run->model, least_weight, job->threads);
    ths_status status = job_check_memory(job, wanted);
    if (status == THS_OK || least > job->max_memory || !job->error)
        return status;
    ths_error cause = *job->error;
    return FAIL(job->error, status, "%s; the iterative solver would fit", cause.message);
}

static ths_status load_field(struct run *run, const struct source *source)
{
    struct survey survey;
    field_free(&run->field);
    TRY(source_survey(source, &survey, &run->job));
    struct field_shape shape = shape_for(source, survey, run->model, run->tol);
    TRY(check_memory(run, shape, source_least_weight(source, survey)));
    TRY(field_init(&run->field, shape, run->model, run->job.error));
    return source_import(source, survey, &run->field, &run->job);
}

/* A channel that has ended keeps its last energy while the others go on. */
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

/* Descends, and adds to the result unless this is the guide. */
static ths_status descend(struct run *run, bool is_guide)
{
    const ths_image_options *options = run->options;
    bool guided = options->guide && !is_guide;
    bool one_step = options->effort == THS_EFFORT_FAST && options->start == THS_START_SEARCH && !guided &&
                    !run->field.shape.weighted;
    struct list energies = {0};
    struct descent descent = {.solver = options->solver,
                              .tol = run->tol,
                              .max_steps = one_step ? 1 : options->max_steps,
                              .transform_first = options->start == THS_START_ZERO &&
                                                 options->effort != THS_EFFORT_BEST && !guided,
                              .fixed_edges = guided,
                              .energies = options->energies && !is_guide ? &energies : NULL};
    ths_status status = bcd_run(&run->field, &descent, &run->job);
    if (status == THS_OK && !add_energies(&run->energies, &energies))
        status = FAIL_MEMORY(run->job.error);
    list_free(&energies);
    run->result.converged &= descent.converged;
    run->result.solver = descent.last_solver;
    run->result.steps = is_guide ? 0 : MAX(run->result.steps, descent.steps);
    return status;
}

/* The search treats each copy of a seam in its own way, so the margins take the picture's cuts, and a second
 * descent mends what that opened. */
static ths_status close_seams(struct run *run)
{
    struct descent descent = {
        .solver = run->options->solver, .tol = run->tol, .max_steps = run->options->max_steps};
    TRY(bcd_run(&run->field, &descent, &run->job));
    wrap_links(&run->field, run->margins);
    return THS_OK;
}

static ths_status add_wrapped_energy(struct run *run)
{
    double energy;
    TRY(wrap_energy(&run->field, run->margins, &energy, run->job.error));
    run->result.energy += energy;
    return THS_OK;
}

/* Smooths one source within a share of the progress. Without `out`, the source is the guide. */
static ths_status smooth_source(struct run *run, struct source source, const ths_image *out,
                                struct stage stage)
{
    struct job *job = &run->job;
    job->stage = stage_part(stage, 0, 0.03);
    source.margins = run->margins;
    TRY(load_field(run, &source));
    double started = run->options->effort == THS_EFFORT_BEST ? 0.95 : 0.5;
    job->stage = stage_part(stage, 0.03, started);
    if (run->options->guide && out) {
        field_open_links(&run->field);
        field_add_cuts(&run->field, run->cuts);
    } else {
        double bound = 0;
        TRY(start_field(&run->field, run->options, &bound, job));
        run->result.lower_bound += bound;
        if (run->options->wrap)
            TRY(close_seams(run));
    }
    job->stage = stage_part(stage, started, 0.97);
    TRY(descend(run, !out));
    job->stage = stage_part(stage, 0.97, 1);
    if (!out)
        return THS_OK;
    bool has_closed_seams;
    TRY(wrap_check_seams(&run->field, run->margins, run->tol, &has_closed_seams, job->error));
    run->result.converged &= has_closed_seams;
    if (run->options->wrap && run->options->energies)
        TRY(add_wrapped_energy(run));
    ths_image_options look = *run->options;
    look.chroma = source.chroma;
    return export_colours(&run->field, &look, out, job);
}

static void keep_cuts(struct run *run)
{
    free(run->cuts);
    run->cuts = field_take_links(&run->field);
}

/* Without a guide, the field ends with the cuts of all groups. */
static ths_status smooth_groups(struct run *run, const ths_image *in, const ths_image *out,
                                struct stage stage)
{
    const ths_image_options *options = run->options;
    int groups = group_count(in, options);
    for (int group = 0; group < groups; group++) {
        int first = group_start(in, group, groups), count = group_start(in, group + 1, groups) - first;
        ths_image part = groups > 1 ? view_channels(out, first, count) : *out;
        if (!options->guide)
            keep_cuts(run);
        TRY(smooth_source(run, source_of(in, first, count, options->mask, options->chroma), &part,
                          stage_part(stage, group / (double)groups, (group + 1.0) / groups)));
        if (run->cuts)
            field_add_cuts(&run->field, run->cuts);
    }
    return THS_OK;
}

/* Starts the result afresh. */
static ths_status smooth_pass(struct run *run, const ths_image *in, const ths_image *out, struct stage stage)
{
    const ths_image_options *options = run->options;
    const ths_image *guide = options->guide;
    bool bounded = options->effort == THS_EFFORT_BEST && !guide && !options->wrap;
    run->result = (ths_image_result){.mu = run->model.mu,
                                     .alpha = run->model.alpha,
                                     .energy = options->energies ? 0 : NAN,
                                     .lower_bound = bounded ? 0 : NAN,
                                     .converged = true};
    run->energies.count = 0;
    field_free(&run->field);
    if (guide) {
        TRY(smooth_source(run, source_of(guide, 0, guide->channels, NULL, options->chroma), NULL,
                          stage_part(stage, 0, 0.6)));
        keep_cuts(run);
    }
    return smooth_groups(run, in, out, stage_part(stage, guide ? 0.6 : 0, 1));
}

/* Each round smooths the last one's result, pulled back past what the JPEG allows, since smoothing undoes
 * much of it. */
static ths_status smooth_jpeg(struct run *run, const ths_image *in, const ths_image *out)
{
    const ths_image_options *options = run->options;
    ths_image_options without_detail = *options;
    struct dejpeg dejpeg;
    without_detail.detail = 0;
    TRY(job_check_memory(&run->job, call_bytes(in, out, options)));
    run->options = &without_detail;
    ths_status status = dejpeg_init(&dejpeg, options->dejpeg, in, run->job.error);
    for (int round = 1; status == THS_OK && round <= DEJPEG_ROUNDS; round++) {
        struct stage stage = {(round - 1.0) / DEJPEG_ROUNDS, (double)round / DEJPEG_ROUNDS};
        status = smooth_pass(run, &dejpeg.estimate, &dejpeg.estimate, stage);
        if (status == THS_OK)
            dejpeg_pull(&dejpeg, round < DEJPEG_ROUNDS ? DEJPEG_OVERSHOOT : 1, &run->job);
    }
    if (status == THS_OK)
        status = dejpeg_export(&dejpeg, options->detail, out, run->job.error);
    dejpeg_free(&dejpeg);
    run->options = options;
    return status;
}

static ths_status hand_over(struct run *run, ths_image_result **result)
{
    size_t bytes = run->energies.count * sizeof(double);
    ths_image_result *copy = *result = alloc_zeroed(1, sizeof *copy + bytes);
    if (!copy)
        return FAIL_MEMORY(run->job.error);
    *copy = run->result;
    copy->cuts =
        run->options->wrap ? wrap_count_cuts(&run->field, run->margins) : field_count_cuts(&run->field);
    copy->simd = simd_name(cpu_simd());
    copy->threads = run->job.threads;
    if (bytes) {
        copy->energy_by_step = memcpy(copy + 1, run->energies.items, bytes);
        if (!run->options->wrap)
            copy->energy = copy->energy_by_step[copy->steps - 1];
    }
    return THS_OK;
}

static ths_status smooth(struct run *run, const ths_image *in, const ths_image *out,
                         ths_image_result **result)
{
    TRY(run->options->dejpeg ? smooth_jpeg(run, in, out) : smooth_pass(run, in, out, (struct stage){0, 1}));
    TRY(export_alpha(in, out, run->job.error));
    if (run->options->edges)
        export_edges(&run->field, out, run->options->edges, &run->job);
    return result ? hand_over(run, result) : THS_OK;
}

static ths_status run_call(const ths_image *in, const ths_image *out, const ths_image_options *options,
                           ths_image_result **result, ths_error *error)
{
    struct run run = {
        .options = options, .model = settings_model(options, in), .tol = settings_tol(options, out)};
    run.margins = wrap_margins(options->wrap, in, model_lambda(run.model));
    ths_status status = job_open(&run.job, &options->control, useful_threads(in), error);
    if (status == THS_OK)
        status = smooth(&run, in, out, result);
    job_close(&run.job);
    field_free(&run.field);
    free(run.cuts);
    list_free(&run.energies);
    return status;
}

/* Later channels and the alpha are read after the first colours were written. What that could have
 * overwritten is copied beforehand. */
static ths_status run_on_safe_inputs(const ths_image *in, const ths_image *out, ths_image_options options,
                                     ths_image_result **result, ths_error *error)
{
    bool by_channel = group_count(in, &options) > 1, copies_alpha = in->has_alpha && out->has_alpha;
    bool input_at_risk =
        (by_channel || copies_alpha) && views_may_overlap(in, out) && !views_coincide(in, out);
    bool mask_at_risk = by_channel && options.mask && views_may_overlap(options.mask, out);
    ths_image in_copy = {0}, mask_copy = {0};
    if (input_at_risk) {
        in_copy = view_copy(in);
        in = &in_copy;
    }
    if (mask_at_risk) {
        mask_copy = view_copy(options.mask);
        options.mask = &mask_copy;
    }
    bool ready = in->data && (!options.mask || options.mask->data);
    ths_status status = ready ? run_call(in, out, &options, result, error) : FAIL_MEMORY(error);
    free(in_copy.data);
    free(mask_copy.data);
    return status;
}

static ths_status run_turned(const ths_image *in, const ths_image *out, const ths_image_options *options,
                             ths_image_result **result, ths_error *error)
{
    struct turned_call turned;
    narrow_turn(&turned, in, out, options);
    if (options->edges && !(turned.options.edges = alloc_bulk(in->width * in->height, 2)))
        return FAIL_MEMORY(error);
    ths_status status = run_on_safe_inputs(&turned.in, &turned.out, turned.options, result, error);
    if (status == THS_OK && options->edges)
        narrow_turn_edges_back(&turned, options->edges);
    free(turned.options.edges);
    return status;
}

ths_status ths_smooth_image(const ths_image *in, const ths_image *out, const ths_image_options *options,
                            ths_image_result **result, ths_error *error)
{
    ths_image_options defaults;
    ths_image_options_init(&defaults);
    options = options ? options : &defaults;
    if (result)
        *result = NULL;
    TRY(settings_check(in, out, options, error));
    return is_narrow(in) ? run_turned(in, out, options, result, error)
                         : run_on_safe_inputs(in, out, *options, result, error);
}
