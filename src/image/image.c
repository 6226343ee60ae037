/* ths_smooth turns the caller's arguments into a call, and the call's findings into the result. */
#include "image/image.h"

#include "base/alloc.h"
#include "base/cpu.h"
#include "image/bands.h"
#include "image/request.h"
#include "image/steps.h"

#include <math.h>
#include <string.h>

/* The call points into this struct. */
struct tall_call {
    ths_image in, out, mask;
    struct image_call call;
};

static const struct image_call *make_call(struct tall_call *self, const ths_image *in, const ths_image *out,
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

static int threads_for(const struct image_call *call, const ths_control *control)
{
    return job_threads(control ? control : &(ths_control){0}, call_threads(call->in));
}

size_t image_usual_bytes(const ths_image *in, const ths_image *out, const struct options *options,
                         const ths_control *control)
{
    struct tall_call tall;
    const struct image_call *call = make_call(&tall, in, out ? out : in, options);
    return steps_usual_bytes(call, threads_for(call, control));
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
    struct job job;
    make_call(&tall, in, out, &request.options);
    ths_status status = job_open(&job, control ? control : &(ths_control){0}, call_threads(&tall.in), error);
    if (status == THS_OK)
        status = bands_are_needed(&tall.call, &job) ? bands_run(&tall.call, &findings, &job)
                                                    : steps_take(tall.call, &findings, &job);
    warn_of_result(&findings, &request, &warnings);
    if (status == THS_OK && result)
        status = hand_over(&findings, warnings.text, result, &job);
    if (status != THS_OK && request.options.drawing) {
        alloc_free(*request.options.drawing);
        *request.options.drawing = NULL;
    }
    job_close(&job);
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
    const struct image_call *call = make_call(&tall, &shape, out, &request.options);
    struct band_shape band;
    if (bands_may_serve(call))
        call = bands_least(&band, call);
    *usual = steps_usual_bytes(call, threads_for(call, control));
    *most = steps_most_bytes(call, threads_for(call, control));
    if (call == &band.call) {
        *usual += band.beside;
        *most += band.beside;
    }
    return THS_OK;
}
