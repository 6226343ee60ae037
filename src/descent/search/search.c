/* The primal-dual method needs about sqrt(lambda) iterations, so it runs on a copy that was halved until its
 * lambda is small. Each larger level then starts from the last one's result, and moves the cuts to where its
 * own pixels want them. docs/method.md says how the constants were chosen. */
#include "descent/search/search.h"

#include "base/alloc.h"
#include "base/util.h"
#include "descent/bcd.h"
#include "descent/search/moves.h"
#include "descent/search/primal_dual.h"
#include "descent/search/pyramid.h"
#include "solve/sweeps/sweeps.h"

#include <math.h>

/* Below this price of a cut, single pixels of a level would be objects, and halving it would lose them. */
#define LEAST_HALVED_KAPPA 0.04
#define LEAST_HALVED_LAMBDA 30.0

enum { LEAST_HALVED_SIDE = 16, FIRST_SMALL_LEVEL = 2, MOST_SETTLING_STEPS = 1000 };

/* Of line moves: after the primal-dual method, after doubling, and after doubling to the picture itself. */
enum { ROUNDS_SEARCHED = 1, ROUNDS_DOUBLED = 3, ROUNDS_LAST = 2 };

/* Round outlines take more: the start is boxes, whose corners go a pixel a round. */
enum { ROUNDS_ROUND = 4 };

/* Of the primal-dual iterations. On a smaller level they are cheap, and spare the larger ones long cracks. */
#define WHOLE_EFFORT 0.9
#define SMALLEST_EFFORT 1.2
#define QUICK_WHOLE_EFFORT 0.42
#define QUICK_SMALLEST_EFFORT 0.7

/* Where a mild picture was halved, lambda is so small that the usual effort would be very few iterations.
 * Those that it takes leave nothing to settle. */
#define MILD_LAMBDA 25.0
#define MILD_EFFORT 1.7

/* The largest lambda that a level searches in the time that a mild lambda takes on the picture. */
#define MOST_LAMBDA_WHOLE 100.0
#define MOST_LAMBDA_HALVED 260.0
#define MOST_LAMBDA_QUARTERED 12500.0

/* Level 0 is the picture. A level is halved sooner if that loses little. */
static double most_searched_lambda(struct model model, int level)
{
    if (level == 0)
        return model_kappa(model) >= 2 * LEAST_HALVED_KAPPA ? LEAST_HALVED_LAMBDA : MOST_LAMBDA_WHOLE;
    if (level == 1 || model_kappa(model) >= LEAST_HALVED_KAPPA)
        return MOST_LAMBDA_HALVED;
    return level == 2 ? MOST_LAMBDA_QUARTERED : INFINITY;
}

static bool should_halve(struct field_shape shape, struct model model, int level)
{
    return model_lambda(model) > most_searched_lambda(model, level) &&
           MAX(shape.width, shape.height) > LEAST_HALVED_SIDE;
}

static double effort_for(const struct field *field, int level, bool quick)
{
    if (level == 0)
        return quick ? QUICK_WHOLE_EFFORT : WHOLE_EFFORT;
    if (quick)
        return QUICK_SMALLEST_EFFORT;
    return field->lambda <= MILD_LAMBDA ? MILD_EFFORT : SMALLEST_EFFORT;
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

/* A start needs the differences right to a small part of mu. A residual r moves them by r / lambda if it is
 * local, but by r / sqrt(lambda) if it is as wide as the smoothing. Wide residuals drive cracks through
 * gradients, link by link. So the small levels remove them too: there a crack is short and cheap. */
static double settled_residual(struct model model, int level)
{
    double lambda = model_lambda(model);
    return (level < FIRST_SMALL_LEVEL ? 0.1 * lambda : 0.02 * sqrt(lambda)) * model.mu;
}

static ths_status settle(struct field *field, int level, struct job *job)
{
    struct descent descent = {.solver = THS_SOLVER_ITERATIVE,
                              .tol = settled_residual(field->model, level) / field->least_weight,
                              .max_steps = MOST_SETTLING_STEPS};
    return bcd_run(field, &descent, job);
}

/* One sweep spreads each step of a doubled level over the two links that it stands for. */
static ths_status soften_blocks(struct field *field, struct job *job)
{
    struct tile_lists all = {.rows = alloc_zeroed(field->tile_rows, sizeof(struct cells))};
    if (!all.rows)
        return FAIL_MEMORY(job->error);
    tiles_list_all(&field->all_tiles, &all);
    sweeps_run(&(struct sweeps){field, &all, .count = 1, .first_factor = 1}, job);
    free(all.rows);
    return THS_OK;
}

static ths_status move_cuts(struct field *field, int rounds, bool spots, struct search search,
                            struct job *job)
{
    if (search.round)
        rounds = ROUNDS_ROUND;
    if (search.quick)
        rounds /= 2;
    return rounds ? moves_run(field, (struct moves){rounds, spots, search.round}, job) : THS_OK;
}

static ths_status search_level(struct field *field, int level, struct search search, struct job *job);

static ths_status start_from_half(struct field *field, struct field *half, int level, struct search search,
                                  struct job *job)
{
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0.05);
    TRY(pyramid_halve(half, field, settled_residual(pyramid_half_model(field->model), level + 1), job));
    job->stage = stage_part(stage, 0.05, 0.5);
    TRY(search_level(half, level + 1, search, job));
    job->stage = stage_part(stage, 0.5, 0.7);
    if (field_stiffness(half) > MILD_LAMBDA)
        TRY(settle(half, level + 1, job));
    job->stage = stage_part(stage, 0.7, 1);
    return pyramid_double(field, half, job);
}

static ths_status search_level(struct field *field, int level, struct search search, struct job *job)
{
    if (!should_halve(field->shape, field->model, level)) {
        TRY(primal_dual_start(field, effort_for(field, level, search.quick), job));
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
