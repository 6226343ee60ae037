#include "volume/search.h"

#include "volume/descent.h"
#include "volume/moves.h"
#include "volume/primal_dual.h"
#include "volume/pyramid.h"

#include <math.h>

static bool should_halve(const struct volume *volume, int level, struct search search)
{
    return plan_halves(volume->model, MAX(MAX(volume->width, volume->height), volume->depth), level, search);
}

static double level_bytes(const struct volume *volume, int level, struct search search)
{
    if (!should_halve(volume, level, search))
        return volume_primal_dual_bytes(volume);
    struct volume half = volume_half_shape(volume);
    return volume_descent_bytes(volume) + volume_bytes(&half) + level_bytes(&half, level + 1, search);
}

double volume_search_bytes(const struct volume *volume, struct search search)
{
    return level_bytes(volume, 0, search);
}

/* Ribbons move first, and single lines in the last of several rounds. Spots are sought where a smaller level
 * may have lost them. */
static ths_status move_cuts(const struct volume *volume, enum usual_rounds usual, struct search search,
                            struct job *job)
{
    for (int round = 0, rounds = plan_rounds(usual, search); round < rounds; round++) {
        TRY(volume_move_cuts(volume, round == 0 || round + 1 < rounds, job));
        if (round == 0 && usual != ROUNDS_SEARCHED)
            TRY(volume_find_spots(volume, job));
    }
    return THS_OK;
}

static ths_status search_level(struct volume *volume, int level, struct search search, struct job *job);

static ths_status start_from_half(struct volume *volume, struct volume *half, int level, struct search search,
                                  struct job *job)
{
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0.05);
    TRY(volume_halve(half, volume, job));
    job->stage = stage_part(stage, 0.05, 0.5);
    TRY(search_level(half, level + 1, search, job));
    job->stage = stage_part(stage, 0.5, 0.7);
    struct descent descent = {.tol = plan_settled_residual(half->model, level + 1) / half->least_weight,
                              .max_steps = MOST_SETTLING_STEPS};
    if (plan_settles(model_lambda(half->model) / half->least_weight))
        TRY(volume_descend(half, &descent, job));
    job->stage = stage_part(stage, 0.7, 0.7);
    return volume_double(volume, half, job);
}

static ths_status search_level(struct volume *volume, int level, struct search search, struct job *job)
{
    if (!should_halve(volume, level, search)) {
        TRY(volume_primal_dual(volume, plan_iterations(volume->model, level, search), job));
        return move_cuts(volume, ROUNDS_SEARCHED, search, job);
    }
    struct volume half = {0};
    ths_status status = start_from_half(volume, &half, level, search, job);
    volume_free(&half);
    TRY(status);
    TRY(volume_sweep(volume, job)); /* The sweep spreads each step over the two links that it stands for. */
    return move_cuts(volume, level ? ROUNDS_DOUBLED : ROUNDS_LAST, search, job);
}

ths_status volume_search(struct volume *volume, struct search search, struct job *job)
{
    return search_level(volume, 0, search, job);
}
