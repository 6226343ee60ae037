/* The picture is searched in overlapping patches, so that the state, five times the size of x, stays in the
 * cache. The patches depend on the picture alone, and so the result does not depend on the threads. */
#include "descent/search/primal_dual.h"

#include "base/alloc.h"
#include "base/util.h"
#include "descent/bcd.h"
#include "descent/search/plan.h"
#include "solve/kernels.h"

#include <math.h>

/* A patch has at most MOST_PATCH_HEIGHT rows. Its halo is the smoothing radius, up to MOST_HALO pixels. Both
 * were set by judgement, between the cache's size and the work that overlaps. */
enum { MOST_PATCH_HEIGHT = 320, MOST_HALO = 32 };

/* Fixed point is used while the last iteration's limit is at least this many fixed-point units. On three
 * pictures LEAST_LIMIT raised the energy by at most 0.07%. With weights it cost up to 9% around a large hole,
 * since rounding loses a low weight's pull. */
enum { LEAST_LIMIT = 6, LEAST_LIMIT_IF_WEIGHTED = 16 };

/* How one axis is cut into patches, in pixels. */
struct patch_axis {
    size_t length, patches;
    size_t halo; /* This margin on each inner side is searched but not kept. */
    size_t stride;
};

struct primal_dual {
    struct field *field;
    search_kernel *kernel;
    struct patch_axis across, down;
    int iterations;
    struct search_step steps[MOST_SEARCH_ITERATIONS];
    struct links *seams;
    char *states; /* Each thread has one state. */
};

static struct patch_axis make_axis(size_t length, size_t size, size_t halo)
{
    size_t stride = size - 2 * halo;
    return (struct patch_axis){length, length < size ? 1 : (length - size) / stride + 2, halo, stride};
}

/* With patches of one size, threads finish together. */
static struct patch_axis make_even_axis(size_t length, size_t most_size, size_t halo)
{
    struct patch_axis axis = make_axis(length, most_size, halo);
    if (axis.patches > 1)
        axis.stride = divide_up(length - 2 * halo, axis.patches);
    return axis;
}

static struct index_range axis_searched(struct patch_axis axis, size_t patch)
{
    return (struct index_range){patch * axis.stride,
                                MIN((patch + 1) * axis.stride + 2 * axis.halo, axis.length)};
}

static struct index_range axis_kept(struct patch_axis axis, size_t patch)
{
    struct index_range searched = axis_searched(axis, patch);
    return (struct index_range){patch ? searched.from + axis.halo : 0,
                                patch + 1 < axis.patches ? searched.to - axis.halo : axis.length};
}

size_t primal_dual_bytes(struct field_shape shape)
{
    size_t planes = (size_t)SEARCH_PLANES * shape.channels + shape.weighted;
    return (MIN(shape.height, MOST_PATCH_HEIGHT) + 2) * planes * PATCH_WIDTH * sizeof(float);
}

/* Computes the accelerated step sizes tau and sigma, in the terms of struct search_step. The published method
 * has tau sigma = 1/8, and 4 in theta. Here tau sigma is just under 1/6, the limit of stability. With the
 * markup on cuts, these steps reach the same energy in a quarter fewer iterations; the pictures of that trial
 * are not recorded. */
static void choose_steps(struct primal_dual *search)
{
    struct field *field = search->field;
    double lambda = field->lambda, tau = 0.25, sigma = 0.165 / tau, dual_scale = 0;
    for (int i = 0; i < search->iterations; i++) {
        double theta = 1 / sqrt(1 + 4.5 * tau), carry = dual_scale / sigma;
        double cut_markup = plan_cut_markup(i, search->iterations);
        double limit =
            field->shape.channels * square(field->model.mu) * (1 + cut_markup * 2 * lambda / sigma);
        dual_scale = sigma * 2 * lambda / (sigma + 2 * lambda);
        search->steps[i] = (struct search_step){.carry = (float)carry,
                                                .limit = (float)limit,
                                                .spread = (float)(tau * dual_scale),
                                                .pull = (float)(2 * tau / (1 + 2 * tau)),
                                                .extrapolation = (float)theta};
        tau *= theta;
        sigma /= theta;
    }
}

/* The limits fall from one iteration to the next. The first eighth of them may saturate, which only cuts the
 * very largest steps early. */
static bool suits_fixed_point(const struct primal_dual *search)
{
    double to_fixed = square(FIXED_RANGE / (search->field->high - search->field->low)) / FIXED_ONE;
    double least = search->field->shape.weighted ? LEAST_LIMIT_IF_WEIGHTED : LEAST_LIMIT;
    return search->steps[search->iterations - 1].limit * to_fixed >= least &&
           search->steps[search->iterations / 8].limit * to_fixed < INT16_MAX;
}

static void search_patch(void *context, size_t task, int worker)
{
    const struct primal_dual *search = context;
    size_t column = task % search->across.patches, row = task / search->across.patches;
    search->kernel(&(struct search_patch){.field = search->field,
                                          .columns = axis_searched(search->across, column),
                                          .rows = axis_searched(search->down, row),
                                          .kept_columns = axis_kept(search->across, column),
                                          .kept_rows = axis_kept(search->down, row),
                                          .steps = search->steps,
                                          .step_count = search->iterations,
                                          .seams = search->seams,
                                          .state = search->states +
                                                   (size_t)worker * primal_dual_bytes(search->field->shape)});
}

static ths_status search_field(struct field *field, int iterations, struct job *job)
{
    size_t halo = (size_t)fmin(1 + sqrt(field->lambda), MOST_HALO);
    struct primal_dual search = {.field = field,
                                 .across = make_axis(field->shape.width, PATCH_WIDTH, divide_up(halo, 8) * 8),
                                 .down = make_even_axis(field->shape.height, MOST_PATCH_HEIGHT, halo),
                                 .iterations = iterations,
                                 .seams = field_new_links(field),
                                 .states = alloc_bulk(primal_dual_bytes(field->shape), (size_t)job->threads)};
    field_reset(field, job); /* This initialises x's guards and padding. */
    choose_steps(&search);
    search.kernel = search_kernel_for(cpu_simd(), suits_fixed_point(&search));
    ths_status status = search.states && search.seams
                            ? job_run(job, search.across.patches * search.down.patches, search_patch, &search)
                            : FAIL_MEMORY(job->error);
    if (status == THS_OK) {
        bcd_threshold(field, job);
        field_add_open(field, search.seams);
    }
    alloc_free(search.seams);
    alloc_free(search.states);
    return status;
}

ths_status primal_dual_start(struct field *field, int iterations, struct job *job)
{
    struct field milder = *field;
    milder.lambda = MOST_SEARCH_LAMBDA;
    milder.model = model_from_prices(milder.lambda, model_kappa(field->model));
    return search_field(field->lambda > milder.lambda ? &milder : field, iterations, job);
}
