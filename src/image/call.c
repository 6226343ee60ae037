#include "image/call.h"

#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "image/export.h"
#include "image/narrow.h"
#include "image/pass.h"

#include "photo/dejpeg.h"

#include <string.h>

enum { PIXELS_A_THREAD = 1 << 14, DEJPEG_ROUNDS = 3 };

#define DEJPEG_OVERSHOOT 2.5

size_t call_threads(const ths_image *in)
{
    return divide_up(size_product(in->width, in->height), PIXELS_A_THREAD);
}

/* What is held throughout the passes. */
static size_t bytes_beside_passes(const ths_image *in, const struct options *options)
{
    return size_from((options->dejpeg ? 1.5 * (double)dejpeg_bytes(in) : 0) +
                     (options->only ? (double)only_bytes(in) : 0));
}

static size_t upright_bytes(const struct call *call, int threads)
{
    struct passes passes;
    passes_init(&passes, call, NULL);
    return pass_bytes(&passes, call->in, threads) + bytes_beside_passes(call->in, &call->options);
}

size_t call_bytes(const struct call *call, int threads)
{
    if (!is_narrow(call))
        return upright_bytes(call, threads);
    struct turned_call turned;
    narrow_turn(&turned, call);
    return upright_bytes(&turned.call, threads) + call_links(call);
}

/* Each round smooths the last one's result, pulled back past what the JPEG allows, since smoothing undoes
 * much of it. */
static ths_status run_jpeg_rounds(struct passes *passes, struct dejpeg *dejpeg, struct pass whole)
{
    struct job *job = passes->job;
    TRY(dejpeg_init(dejpeg, passes->options->quantisation, whole.in, job->error));
    for (int round = 1; round <= DEJPEG_ROUNDS; round++) {
        struct stage stage =
            stage_part(whole.stage, (round - 1.0) / DEJPEG_ROUNDS, (double)round / DEJPEG_ROUNDS);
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

/* The smoother checks its own memory once it has seen the samples, against what the rest leaves it. */
static ths_status share_memory(struct passes *passes, const struct call *call)
{
    size_t beside = bytes_beside_passes(call->in, passes->options) + pass_bytes_beside(passes, call->in);
    if (beside)
        TRY(job_check_memory(passes->job, upright_bytes(call, passes->job->threads)));
    passes->job->max_memory -= beside;
    return THS_OK;
}

static ths_status smooth(struct passes *passes, struct only *only, const struct call *call)
{
    const struct options *options = passes->options;
    struct job *job = passes->job;
    struct stage stage = job->stage;
    TRY(share_memory(passes, call));
    job->stage = stage_part(stage, 0, 0);
    if (options->only)
        TRY(only_init(only, options->only, job));
    TRY(run_passes(passes, (struct pass){call->in, call->out, options->detail, options->only ? only : NULL,
                                         .stage = stage}));
    return call->out ? export_alpha(call->in, call->out, job->error) : THS_OK;
}

static ths_status run_upright(const struct call *call, struct findings *findings, struct job *job)
{
    struct passes passes;
    struct only only = {0};
    size_t max_memory = job->max_memory;
    passes_init(&passes, call, job);
    ths_status status = smooth(&passes, &only, call);
    *findings = passes.findings;
    job->max_memory = max_memory;
    passes_free(&passes);
    only_free(&only);
    return status;
}

/* Later channels and the alpha are read after the first colours were written. What that could have
 * overwritten is copied beforehand. */
static ths_status run_on_safe_inputs(struct call call, struct findings *findings, struct job *job)
{
    const ths_image *in = call.in, *out = call.out;
    struct options *options = &call.options;
    if (!out)
        return run_upright(&call, findings, job);
    bool by_channel = pass_group_count(in, options, call.planes) > 1,
         copies_alpha = in->has_alpha && out->has_alpha;
    bool input_at_risk = (by_channel || copies_alpha || options->only || options->dejpeg) &&
                         views_may_overlap(in, out) && !views_coincide(in, out);
    bool mask_at_risk = by_channel && options->mask && views_may_overlap(options->mask, out);
    ths_image in_copy = {0}, mask_copy = {0};
    if (input_at_risk) {
        in_copy = view_copy(in);
        call.in = &in_copy;
    }
    if (mask_at_risk) {
        mask_copy = view_copy(options->mask);
        options->mask = &mask_copy;
    }
    bool ready = call.in->data && (!options->mask || options->mask->data);
    ths_status status = ready ? run_upright(&call, findings, job) : FAIL_MEMORY(job->error);
    free(in_copy.data);
    free(mask_copy.data);
    return status;
}

static ths_status run_turned(const struct call *call, struct findings *findings, struct job *job)
{
    struct turned_call turned;
    narrow_turn(&turned, call);
    if (call->options.edges &&
        !(turned.call.options.edges = alloc_bulk(call->in->width * call->in->height, 2)))
        return FAIL_MEMORY(job->error);
    ths_status status = run_on_safe_inputs(turned.call, findings, job);
    if (status == THS_OK && call->options.edges)
        narrow_turn_edges_back(&turned, call->options.edges);
    free(turned.call.options.edges);
    return status;
}

ths_status call_run(const struct call *call, struct findings *findings, struct job *job)
{
    return is_narrow(call) ? run_turned(call, findings, job) : run_on_safe_inputs(*call, findings, job);
}
