#include "image/call.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "image/export.h"
#include "image/narrow.h"
#include "image/sharpening.h"
#include "photo/alternation.h"
#include "photo/dejpeg.h"

/* A call gets one thread for this many pixels, which by judgement repay the thread's start. */
enum { PIXELS_A_THREAD = 1 << 14 };

/* Between rounds the estimate is pulled JPEG_OVERSHOOT times the way to what the JPEG allows, since smoothing
 * undoes much of the pull. Both numbers were tuned with the preset `clipart`. */
enum { JPEG_ROUNDS = 3 };
#define JPEG_OVERSHOOT 2.5

struct jpeg_rounds {
    struct passes *passes;
    struct dejpeg dejpeg;
};

static bool rounds_are_needed(const struct options *options)
{
    return options->dejpeg || options_have_blur(options);
}

/* Returns the memory that the rounds hold beside the passes. A JPEG's include the x that each pass keeps. */
static size_t rounds_bytes(const struct image_call *call)
{
    if (options_have_blur(&call->options))
        return sharpening_bytes(call);
    return call->options.dejpeg ? size_from(1.5 * (double)dejpeg_bytes(call->in)) : 0;
}

static ths_status fit_jpeg(void *context, int round, struct job *job)
{
    struct jpeg_rounds *self = context;
    if (round > 0)
        dejpeg_pull(&self->dejpeg, round < JPEG_ROUNDS ? JPEG_OVERSHOOT : 1, job);
    return THS_OK;
}

static ths_status smooth_jpeg(void *context, int round, struct job *job)
{
    struct jpeg_rounds *self = context;
    const ths_image *estimate = &self->dejpeg.estimate;
    return pass_run(self->passes, (struct image_pass){estimate, estimate, .keeps_x = round + 1 < JPEG_ROUNDS,
                                                      .stage = job->stage});
}

static ths_status run_jpeg(struct jpeg_rounds *self, struct image_pass whole, struct job *job)
{
    TRY(dejpeg_init(&self->dejpeg, self->passes->options->quantisation, whole.in, job->error));
    TRY(alternate((struct alternation){JPEG_ROUNDS, fit_jpeg, smooth_jpeg, self}, job));
    return pass_export(&self->dejpeg.estimate, whole, job);
}

/* Takes the place of pass_run. */
static ths_status rounds_run(struct passes *passes, struct image_pass whole)
{
    passes->job->stage = whole.stage;
    if (options_have_blur(passes->options))
        return sharpening_run(passes, whole);
    struct jpeg_rounds self = {.passes = passes};
    ths_status status = run_jpeg(&self, whole, passes->job);
    dejpeg_free(&self.dejpeg);
    return status;
}

size_t call_threads(const ths_image *in)
{
    return divide_up(size_product(in->width, in->height), PIXELS_A_THREAD);
}

/* Returns the memory that is held throughout the passes. */
static size_t bytes_beside_passes(const struct image_call *call)
{
    return size_from((double)rounds_bytes(call) + (call->options.only ? (double)only_bytes(call->in) : 0));
}

static size_t upright_bytes(const struct image_call *call, int threads)
{
    struct passes passes;
    passes_init(&passes, call, NULL);
    return (call->options.deblur > 0 ? 0 : pass_bytes(&passes, call->in, threads)) +
           bytes_beside_passes(call);
}

size_t call_bytes(const struct image_call *call, int threads)
{
    if (!is_narrow(call))
        return upright_bytes(call, threads);
    struct turned_call turned;
    narrow_turn(&turned, call);
    return upright_bytes(&turned.call, threads) + call_links(call);
}

/* The smoother checks its own memory once it has seen the samples, against the limit that is left here. */
static ths_status share_memory(struct passes *passes, const struct image_call *call)
{
    size_t beside = bytes_beside_passes(call) + pass_bytes_beside(passes, call->in);
    if (beside)
        TRY(job_check_memory(passes->job, upright_bytes(call, passes->job->threads)));
    passes->job->max_memory -= beside;
    return THS_OK;
}

static ths_status smooth(struct passes *passes, struct only *only, const struct image_call *call)
{
    const struct options *options = passes->options;
    struct job *job = passes->job;
    struct stage stage = job->stage;
    TRY(share_memory(passes, call));
    job->stage = stage_part(stage, 0, 0);
    if (options->only)
        TRY(only_init(only, options->only, job));
    struct image_pass whole = {call->in, call->out, options->detail, options->only ? only : NULL,
                               .stage = stage};
    TRY(rounds_are_needed(options) ? rounds_run(passes, whole) : pass_run(passes, whole));
    return call->out ? export_alpha(call->in, call->out, job->error) : THS_OK;
}

static ths_status run_upright(const struct image_call *call, struct findings *findings, struct job *job)
{
    struct passes passes;
    struct only only = {0};
    size_t max_memory = job->max_memory;
    passes_init(&passes, call, job);
    ths_status status = smooth(&passes, &only, call);
    findings_replace(findings, passes.findings);
    job->max_memory = max_memory;
    passes_free(&passes);
    only_free(&only);
    return status;
}

/* Later channels and the alpha are read after the first colours were written, so inputs that the output could
 * overwrite are copied first. */
static ths_status run_on_safe_inputs(struct image_call call, struct findings *findings, struct job *job)
{
    const ths_image *in = call.in, *out = call.out;
    struct options *options = &call.options;
    if (!out)
        return run_upright(&call, findings, job);
    bool by_channel = pass_group_count(in, options, call.planes) > 1,
         copies_alpha = in->has_alpha && out->has_alpha;
    bool input_at_risk = (by_channel || copies_alpha || options->only || rounds_are_needed(options)) &&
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
    alloc_free(in_copy.data);
    alloc_free(mask_copy.data);
    return status;
}

static ths_status run_turned(const struct image_call *call, struct findings *findings, struct job *job)
{
    struct turned_call turned;
    narrow_turn(&turned, call);
    if (call->options.edges &&
        !(turned.call.options.edges = alloc_bulk(call->in->width * call->in->height, 2)))
        return FAIL_MEMORY(job->error);
    ths_status status = run_on_safe_inputs(turned.call, findings, job);
    if (status == THS_OK && call->options.edges)
        narrow_turn_edges_back(&turned, call->options.edges);
    alloc_free(turned.call.options.edges);
    return status;
}

ths_status call_run(const struct image_call *call, struct findings *findings, struct job *job)
{
    return is_narrow(call) ? run_turned(call, findings, job) : run_on_safe_inputs(*call, findings, job);
}
