/* ths_smooth_image: one pass over the picture, or several for a JPEG. */
#include "base/cpu.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "image/export.h"
#include "image/narrow.h"
#include "image/pass.h"
#include "image/settings.h"
#include "photo/dejpeg.h"

#include <string.h>

enum { PIXELS_A_THREAD = 1 << 14, DEJPEG_ROUNDS = 3 };

#define DEJPEG_OVERSHOOT 2.5

static size_t useful_threads(const ths_image *in)
{
    return divide_up(size_product(in->width, in->height), PIXELS_A_THREAD);
}

/* What is held throughout the passes. */
static size_t bytes_beside_passes(const ths_image *in, const ths_image_options *options)
{
    return size_from((options->dejpeg ? 1.5 * (double)dejpeg_bytes(in) : 0) +
                     (options->only ? (double)only_bytes(in) : 0));
}

static size_t call_bytes(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    struct passes passes;
    passes_init(&passes, in, out, options);
    return pass_bytes(&passes, in, job_threads(&options->control, useful_threads(in))) +
           bytes_beside_passes(in, options);
}

size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options)
{
    if (!is_narrow(in))
        return call_bytes(in, out, options);
    struct turned_call turned;
    narrow_turn(&turned, in, out, options);
    return call_bytes(&turned.in, &turned.out, &turned.options) + 2 * in->width * in->height;
}

/* Each round smooths the last one's result, pulled back past what the JPEG allows, since smoothing undoes
 * much of it. */
static ths_status run_jpeg_rounds(struct passes *passes, struct dejpeg *dejpeg, struct pass whole)
{
    struct job *job = &passes->job;
    TRY(dejpeg_init(dejpeg, passes->options->dejpeg, whole.in, job->error));
    for (int round = 1; round <= DEJPEG_ROUNDS; round++) {
        struct stage stage = {(round - 1.0) / DEJPEG_ROUNDS, (double)round / DEJPEG_ROUNDS};
        TRY(pass_run(passes, (struct pass){&dejpeg->estimate, &dejpeg->estimate,
                                           .keeps_x = round < DEJPEG_ROUNDS, .stage = stage}));
        dejpeg_pull(dejpeg, round < DEJPEG_ROUNDS ? DEJPEG_OVERSHOOT : 1, job);
    }
    return export_colours((struct export){.x_view = &dejpeg->estimate,
                                          .detail = whole.detail,
                                          .only = whole.only,
                                          .in = whole.in,
                                          .out = whole.out},
                          job);
}

static ths_status run_passes(struct passes *passes, struct pass whole)
{
    if (!passes->options->dejpeg)
        return pass_run(passes, whole);
    struct dejpeg dejpeg;
    ths_status status = run_jpeg_rounds(passes, &dejpeg, whole);
    dejpeg_free(&dejpeg);
    return status;
}

static ths_status hand_over(const struct passes *passes, ths_image_result **result)
{
    size_t bytes = passes->energies.count * sizeof(double);
    ths_image_result *copy = *result = alloc_zeroed(1, sizeof *copy + bytes);
    if (!copy)
        return FAIL_MEMORY(passes->job.error);
    *copy = passes->result;
    copy->simd = simd_name(cpu_simd());
    copy->threads = passes->job.threads;
    if (bytes)
        copy->energy_by_step = memcpy(copy + 1, passes->energies.items, bytes);
    return THS_OK;
}

/* The smoother checks its own memory once it has seen the samples, against what the rest leaves it. */
static ths_status share_memory(struct passes *passes, const ths_image *in, const ths_image *out)
{
    size_t beside = bytes_beside_passes(in, passes->options) + pass_bytes_beside(passes, in);
    if (beside)
        TRY(job_check_memory(&passes->job, call_bytes(in, out, passes->options)));
    passes->job.max_memory -= beside;
    return THS_OK;
}

static ths_status smooth(struct passes *passes, struct only *only, const ths_image *in, const ths_image *out,
                         ths_image_result **result)
{
    const ths_image_options *options = passes->options;
    TRY(share_memory(passes, in, out));
    passes->job.stage = (struct stage){0, 0};
    if (options->only)
        TRY(only_init(only, options->only, &passes->job));
    TRY(run_passes(passes,
                   (struct pass){in, out, options->detail, options->only ? only : NULL, .stage = {0, 1}}));
    TRY(export_alpha(in, out, passes->job.error));
    return result ? hand_over(passes, result) : THS_OK;
}

static ths_status run_call(const ths_image *in, const ths_image *out, const ths_image_options *options,
                           ths_image_result **result, ths_error *error)
{
    struct passes passes;
    struct only only = {0};
    passes_init(&passes, in, out, options);
    ths_status status = job_open(&passes.job, &options->control, useful_threads(in), error);
    if (status == THS_OK)
        status = smooth(&passes, &only, in, out, result);
    job_close(&passes.job);
    passes_free(&passes);
    only_free(&only);
    return status;
}

/* Later channels and the alpha are read after the first colours were written. What that could have
 * overwritten is copied beforehand. */
static ths_status run_on_safe_inputs(const ths_image *in, const ths_image *out, ths_image_options options,
                                     ths_image_result **result, ths_error *error)
{
    bool by_channel = pass_group_count(in, &options) > 1, copies_alpha = in->has_alpha && out->has_alpha;
    bool input_at_risk = (by_channel || copies_alpha || options.only || options.dejpeg) &&
                         views_may_overlap(in, out) && !views_coincide(in, out);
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
