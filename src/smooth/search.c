/* The picture is searched in overlapping patches, so that the state, five times the size of x, stays in the
 * cache. The patches depend on the picture alone, and so the result does not depend on the threads. */
#include "smooth/search.h"

#include "base/alloc.h"
#include "base/util.h"
#include "solve/kernels.h"

#include <math.h>
#include <string.h>
#define ENV(n,d) (getenv(n)?atof(getenv(n)):(d))

enum { MAX_ITERATIONS = 600 };
static int PATCH_CELLS, PATCH_ROWS, ITERATIONS_A_SWEEP;

/* How one axis is cut into patches, in pixels. */
struct axis {
    size_t length, patches;
    size_t unit; /* a patch starts at a multiple of this */
    size_t halo; /* searched on each side, and not kept; a multiple of unit / 2 */
};

struct search {
    const struct field *field;
    const struct kernels *kernels;
    struct axis across, down;
    int iterations;
    struct search_step steps[MAX_ITERATIONS];
    float *states; /* one for each thread */
    size_t state_size;
};

struct patch {
    struct span columns, rows, kept_columns, kept_rows;
    size_t cell_size, row_size; /* floats */
    float *state;               /* a row of zeros, the patch's rows, and one more cell */
};

static struct axis make_axis(size_t length, size_t unit, size_t target, size_t halo)
{
    halo = divide_up(2 * halo, unit) * unit / 2;
    return (struct axis){length, divide_up(length, MAX(target, 8 * halo)), unit, halo};
}

/* Where the kept part of a patch starts. */
static size_t axis_border(struct axis axis, size_t patch)
{
    if (patch == 0 || patch == axis.patches)
        return patch ? axis.length : 0;
    return (patch * axis.length / axis.patches - axis.halo) / axis.unit * axis.unit + axis.halo;
}

static struct span axis_kept(struct axis axis, size_t patch)
{
    return (struct span){axis_border(axis, patch), axis_border(axis, patch + 1)};
}

static struct span axis_searched(struct axis axis, size_t patch)
{
    struct span kept = axis_kept(axis, patch);
    return (struct span){patch ? kept.from - axis.halo : 0, MIN(kept.to + axis.halo, axis.length)};
}

static size_t axis_longest(struct axis axis)
{
    return MIN(divide_up(axis.length, axis.patches) + axis.unit + 2 * axis.halo, axis.length);
}

static void plan_patches(struct search *search, struct field_shape shape, double lambda)
{
    PATCH_CELLS=ENV("PC",12); PATCH_ROWS=ENV("PR",256); ITERATIONS_A_SWEEP=ENV("IS",8);
    size_t halo = (size_t)fmin(ENV("HALO",2 + sqrt(lambda)), 48);
    search->across = make_axis(shape.width, CELL, (size_t)PATCH_CELLS * CELL, halo);
    search->down = make_axis(shape.height, 2, PATCH_ROWS, halo);
    size_t cells = divide_up(axis_longest(search->across), CELL) * (axis_longest(search->down) + 1) + 1;
    search->state_size = cells * search_cell_size(shape);
}

size_t search_bytes(struct field_shape shape, double lambda)
{
    struct search search;
    plan_patches(&search, shape, lambda);
    return search.state_size * sizeof(float);
}

/* The accelerated step sizes tau and sigma, in the terms of struct search_step. */
static void plan_steps(struct search *search, bool quick)
{
    struct model model = search->field->model;
    double lambda = model_lambda(model), tau = ENV("TAU",0.25), sigma = 0.125/tau, dual_scale = 0;
    double iterations = fmin(22 + 5.7 * sqrt(lambda), MAX_ITERATIONS);
    search->iterations = (int)ENV("N",quick ? iterations / 3 : iterations);
    for (int i = 0; i < search->iterations; i++) {
        double theta = 1 / sqrt(1 + 4 * tau), carry = dual_scale / sigma;
        double limit = search->field->shape.channels * square(model.mu) * (1 + 2 * lambda / sigma);
        dual_scale = sigma * 2 * lambda / (sigma + 2 * lambda);
        search->steps[i] = (struct search_step){.carry = (float)carry,
                                                .limit = (float)limit,
                                                .spread = (float)(tau * dual_scale),
                                                .pull = (float)(2 * tau),
                                                .leap = (float)(1 + theta)};
        tau *= theta;
        sigma /= theta;
    }
}

static float *patch_row(const struct patch *patch, size_t y)
{
    return patch->state + (y + 1 - patch->rows.from) * patch->row_size;
}

static void iterate_row(const struct search *search, const struct patch *patch, size_t y, int iteration)
{
    float *row = patch_row(patch, y);
    struct search_row rows = {.above = row - patch->row_size,
                              .below = y + 1 < patch->rows.to ? row + patch->row_size : row,
                              .row = row,
                              .width = patch->columns.to - patch->columns.from,
                              .channels = search->field->shape.channels,
                              .weighted = search->field->shape.weighted};
    search->kernels->search(&rows, &search->steps[iteration]);
}

/* Runs several iterations in one pass down the rows, each one row behind the last. The first pass loads the
 * rows just ahead of them, and the last stores them just behind. */
static void sweep(const struct search *search, const struct patch *patch, int first, int count)
{
    const struct field *field = search->field;
    struct span rows = patch->rows;
    for (size_t front = rows.from; front < rows.to + (size_t)count; front++) {
        if (first == 0 && front < rows.to)
            field->kernels->search_load(field, front, patch->columns, patch_row(patch, front));
        for (size_t lag = 1; lag <= (size_t)count && lag <= front - rows.from; lag++)
            if (front - lag < rows.to)
                iterate_row(search, patch, front - lag, first + (int)lag - 1);
        size_t y = front - (size_t)count;
        if (first + count == search->iterations && y >= patch->kept_rows.from && y < patch->kept_rows.to)
            field->kernels->search_store(field, y, patch->kept_columns, patch->columns.from, patch_row(patch, y));
    }
}

static void search_patch(void *context, size_t task, int worker)
{
    const struct search *search = context;
    size_t column = task % search->across.patches, row = task / search->across.patches;
    struct patch patch = {.columns = axis_searched(search->across, column),
                          .rows = axis_searched(search->down, row),
                          .kept_columns = axis_kept(search->across, column),
                          .kept_rows = axis_kept(search->down, row),
                          .cell_size = search_cell_size(search->field->shape),
                          .state = search->states + (size_t)worker * search->state_size};
    patch.row_size = divide_up(patch.columns.to - patch.columns.from, CELL) * patch.cell_size;
    memset(patch.state, 0, patch.row_size * sizeof(float));
    memset(patch_row(&patch, patch.rows.to), 0, patch.cell_size * sizeof(float));
    for (int first = 0; first < search->iterations; first += ITERATIONS_A_SWEEP)
        sweep(search, &patch, first, MIN(ITERATIONS_A_SWEEP, search->iterations - first));
}

ths_status search_start(const struct field *field, bool quick, struct job *job)
{
    struct search search = {.field = field, .kernels = kernels_for(machine_simd(), false)};
    plan_patches(&search, field->shape, model_lambda(field->model));
    plan_steps(&search, quick);
    search.states = alloc_bulk(search.state_size, (size_t)job->threads * sizeof(float));
    if (!search.states)
        return FAIL_MEMORY(job->error);
    ths_status status = job_run(job, search.across.patches * search.down.patches, search_patch, &search);
    free(search.states);
    return status;
}
