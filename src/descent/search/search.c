/* The primal-dual method needs about sqrt(lambda) iterations, so it runs on a copy that was halved until its
 * lambda is small. Each larger level then starts from the last one's result, and moves the cuts to where its
 * own pixels want them. */
#include "descent/search/search.h"

#include "base/alloc.h"
#include "base/util.h"
#include "descent/bcd.h"
#include "descent/search/moves.h"
#include "descent/search/primal_dual.h"
#include "descent/search/pyramid.h"
#include "solve/sweeps/sweeps.h"

#include <math.h>

static bool should_halve(struct field_shape shape, struct model model, int level)
{
    return plan_halves(model, MAX(shape.width, shape.height), level, (struct search){0});
}

double search_bytes(struct field_shape shape, struct model model, int threads)
{
    double bytes = 0;
    for (int level = 0; should_halve(shape, model, level); level++) {
        shape = pyramid_half_shape(shape);
        model = pyramid_half_model(model);
        bytes += (double)field_bytes(shape);
    }
    return bytes + threads * (double)primal_dual_bytes(shape);
}

static ths_status settle(struct field *field, int level, struct job *job)
{
    struct descent descent = {.solver = THS_SOLVER_ITERATIVE,
                              .tol = plan_settled_residual(field->model, level) / field->least_weight,
                              .max_steps = MOST_SETTLING_STEPS};
    return bcd_run(field, &descent, job);
}

/* One sweep spreads each step of a doubled level over the two links that it stands for. */
static ths_status soften_blocks(struct field *field, struct job *job)
{
    struct tile_lists all = {.rows = alloc_zeroed(field->tile_rows, sizeof(struct cell_list))};
    if (!all.rows)
        return FAIL_MEMORY(job->error);
    tiles_list_all(&field->all_tiles, &all);
    sweeps_run(&(struct sweeps){field, &all, .count = 1, .first_factor = 1}, job);
    alloc_free(all.rows);
    return THS_OK;
}

static ths_status move_cuts(struct field *field, enum usual_rounds usual, bool spots, struct search search,
                            struct job *job)
{
    int rounds = plan_rounds(usual, search);
    return rounds ? moves_run(field, (struct moves){rounds, spots, search.round}, job) : THS_OK;
}

static ths_status search_level(struct field *field, int level, struct search search, struct job *job);

static ths_status start_from_half(struct field *field, struct field *half, int level, struct search search,
                                  struct job *job)
{
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0.05);
    TRY(pyramid_halve(half, field, plan_settled_residual(pyramid_half_model(field->model), level + 1), job));
    job->stage = stage_part(stage, 0.05, 0.5);
    TRY(search_level(half, level + 1, search, job));
    job->stage = stage_part(stage, 0.5, 0.7);
    if (plan_settles(field_stiffness(half)))
        TRY(settle(half, level + 1, job));
    job->stage = stage_part(stage, 0.7, 1);
    return pyramid_double(field, half, job);
}

static ths_status search_level(struct field *field, int level, struct search search, struct job *job)
{
    if (!should_halve(field->shape, field->model, level)) {
        TRY(primal_dual_start(field, plan_iterations(field->model, level, search), job));
        return move_cuts(field, ROUNDS_SEARCHED, false, search, job);
    }
    struct field half = {0};
    ths_status status = start_from_half(field, &half, level, search, job);
    field_free(&half);
    TRY(status);
    TRY(soften_blocks(field, job));
    return move_cuts(field, level ? ROUNDS_DOUBLED : ROUNDS_LAST, true, search, job);
}

ths_status search_start(struct field *field, struct search search, struct job *job)
{
    return search_level(field, 0, search, job);
}

ths_status search_refine(struct field *field, struct search search, struct job *job)
{
    TRY(settle(field, 0, job));
    TRY(move_cuts(field, ROUNDS_DOUBLED, true, search, job));
    return settle(field, 0, job);
}
