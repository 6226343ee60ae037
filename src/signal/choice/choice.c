/* The best flat explanation of an excerpt is compared with the best that has a slope. */
#include "signal/choice/choice.h"

#include "signal/choice/trial.h"
#include "signal/noise.h"

/* An excerpt has at most this many samples, and fewer if the choice takes several passes. The limits were set
 * by judgement, and bound the time of the choice. */
enum { EXCERPT_FOR_ONE_PASS = 1 << 16, EXCERPT_FOR_PASSES = 1 << 13, FEWEST_FOR_A_SLOPE = 4 };

/* A signal that jumps within the excerpt's blocks jumps in the gaps between them too. A slope could bridge
 * those gaps for nothing, so the flat explanation does not pay for them either. */
static double price_of_gaps(const struct selection *selection, const struct explanation *flat)
{
    const struct signal_excerpt *excerpt = &selection->excerpt;
    if (flat->jumps <= excerpt->gaps)
        return 0;
    return (double)excerpt->gaps * price_of_jump(selection, (double)excerpt->line.length);
}

static ths_status compare_models(struct selection *selection, struct explanation *winner, struct arena *arena,
                                 struct job *job)
{
    struct stage whole = job->stage;
    struct trial flat, sloped;
    job->stage = stage_part(whole, 0, 0.6);
    TRY(choose_flat(selection, &flat, arena, job));
    *winner = flat.explanation;
    if (selection->givens.slopes == SLOPES_NONE || selection->excerpt.line.length < FEWEST_FOR_A_SLOPE)
        return THS_OK;
    job->stage = stage_part(whole, 0.6, 1);
    TRY(choose_sloped(selection, &flat, &sloped, arena, job));
    if (sloped.explanation.score < winner->score - price_of_gaps(selection, winner) ||
        selection->givens.slopes == SLOPES_BROKEN)
        *winner = sloped.explanation;
    return THS_OK;
}

static ths_status choose(const struct signal_series *series, struct givens givens, struct chosen *chosen,
                         struct arena *arena, struct job *job)
{
    struct selection selection = {.givens = givens};
    const struct line *line = &selection.excerpt.line;
    if (!excerpt_take(&selection.excerpt, series,
                      givens_need_passes(givens) ? EXCERPT_FOR_PASSES : EXCERPT_FOR_ONE_PASS, arena))
        return FAIL_MEMORY(job->error);
    selection.least_variance = series->least_variance;
    if (!(givens.guess > 0))
        selection.givens.guess = square(noise_of_all_steps(line, series->x).deviation);
    TRY(compare_models(&selection, &chosen->explanation, arena, job));
    double wander = chosen->explanation.dynamics.level_wander;
    chosen->lambda = givens.lambda > 0 ? givens.lambda
                     : wander > 0      ? 1 / wander
                                       : flattest_lambda(&series->line);
    chosen->kappa = trial_kappa(&selection, &chosen->explanation, line_known_samples(&series->line));
    chosen->span = (selection.excerpt.times[line->length - 1] - selection.excerpt.times[0]) *
                   (double)line->length / line_known_samples(&series->line);
    return THS_OK;
}

ths_status choose_model(const struct signal_series *series, struct givens givens, struct chosen *chosen,
                        struct job *job)
{
    struct arena arena = {0};
    ths_status status = choose(series, givens, chosen, &arena, job);
    arena_free(&arena);
    return status;
}
