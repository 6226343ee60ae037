/* Without a slope, the model is a random walk with jumps, which the line solver finds exactly. Each lambda of
 * a ladder is tried. The first pass assumes no correlation. Each further pass starts every lambda from the
 * best jumps so far, and fits that too. */
#include "base/alloc.h"
#include "signal/choice/trial.h"
#include "signal/trend/likelihood.h"

#include <math.h>

/* There are up to PASSES passes, and a trial finds its jumps up to REFITS times in each. These and the
 * constants below were set by judgement, between the time and the chance to miss the best model. */
enum { MOST_TRIALS = 24, REFITS = 4, PASSES = 4 };

/* The first price assumes a jump every so many rows, since a higher price would never find such frequent
 * jumps. */
enum { FIRST_DWELL = 20 };
/* The ladder of lambdas starts at LEAST_LAMBDA, and rises by LAMBDA_FACTOR. */
#define LAMBDA_FACTOR 3.0
#define LEAST_LAMBDA 0.1

/* A trial is given up if its score trails the best by this much for each sample. No correlation makes up for
 * that. */
#define HOPELESS 3.0

struct lambda_ladder {
    const struct selection *selection;
    struct trial trials[MOST_TRIALS], best; /* The first trial is the flattest. */
    size_t count;
    bool is_first_pass;
    atomic_bool failed;
};

/* Each trial has its own working memory. */
struct workspace {
    struct line line;
    struct line_solver solver;
    void *scratch;
};

/* The refit keeps the jumps, and sets the noise, the score and kappa. */
static void refit(const struct lambda_ladder *self, struct workspace *workspace, struct trial *trial)
{
    trial->explanation.correlation = 0;
    if (self->is_first_pass)
        trial_score(self->selection, trial, workspace->scratch);
    else
        trial_correlate(self->selection, trial, workspace->scratch);
    workspace->line.kappa = trial_kappa(self->selection, &trial->explanation, (double)workspace->line.length);
}

static void start_trial(const struct lambda_ladder *self, struct workspace *workspace, struct trial *trial)
{
    const struct selection *selection = self->selection;
    struct explanation *explanation = &trial->explanation;
    if (self->is_first_pass) { /* A step between neighbours has the variance s^2 (2 + 1 / lambda). */
        double guess =
            fmax(selection->least_variance, selection->givens.guess / (1 + 0.5 / workspace->line.lambda));
        explanation->variance = selection->givens.variance > 0 ? selection->givens.variance : guess;
        explanation->jumps = workspace->line.length / FIRST_DWELL;
        workspace->line.kappa = trial_kappa(selection, explanation, (double)workspace->line.length);
        return;
    }
    memcpy(trial->breaks, self->best.breaks, workspace->line.length);
    refit(self, workspace, trial);

    /* Missed jumps pass for correlation, which hides them further. So the first solve errs towards too many
     * jumps. */
    workspace->line.kappa /= explanation->correlation > 0 ? 2 : 1;
}

static bool try_lambda(const struct lambda_ladder *self, struct workspace *workspace, struct trial *trial)
{
    workspace->line.lambda = 1 / trial->explanation.dynamics.level_wander;
    start_trial(self, workspace, trial);
    for (size_t i = 0, jumps = SIZE_MAX; i < REFITS; i++, jumps = workspace->solver.jump_count) {
        if (line_find_jumps(&workspace->solver, &workspace->line) != THS_OK)
            return false;
        memcpy(trial->breaks, workspace->solver.starts, workspace->line.length);
        refit(self, workspace, trial);
        if (workspace->solver.jump_count == jumps)
            break;
    }
    return true;
}

static void run_trial(void *context, size_t index, int worker)
{
    (void)worker;
    struct lambda_ladder *self = context;
    const struct line *line = &self->selection->excerpt.line;
    double hopeless = self->best.explanation.score + HOPELESS * (double)(line->length * line->channels);
    if (!self->is_first_pass && self->trials[index].explanation.score > hopeless)
        return;
    struct workspace workspace = {.line = *line,
                                  .scratch = alloc_bulk(1, likelihood_scratch_bytes(line->channels))};
    if (!line_solver_init(&workspace.solver, line->length) || !workspace.scratch ||
        !try_lambda(self, &workspace, &self->trials[index]))
        self->failed = true;
    line_solver_free(&workspace.solver);
    alloc_free(workspace.scratch);
}

static struct trial blank_trial(const struct line *line, double lambda, struct arena *arena)
{
    return (struct trial){{.dynamics.level_wander = 1 / lambda, .score = INFINITY},
                          arena_take(arena, line->length, 1)};
}

static void list_trials(struct lambda_ladder *self, struct arena *arena)
{
    const struct line *line = &self->selection->excerpt.line;
    double given = self->selection->givens.lambda, flattest = given > 0 ? given : flattest_lambda(line),
           end = given > 0 || self->selection->givens.is_level
                     ? 0
                     : fmin(square((double)line->length), flattest) / 10;
    self->best = blank_trial(line, flattest, arena);
    self->trials[self->count++] = blank_trial(line, flattest, arena);
    for (double lambda = LEAST_LAMBDA; lambda < end; self->count++) {
        self->trials[self->count] = blank_trial(line, lambda, arena);
        lambda *= LAMBDA_FACTOR;
    }
}

/* The result tells whether the best score so far was beaten by more than 1. */
static bool keep_best(struct lambda_ladder *self)
{
    struct trial *flat = self->trials, *best = flat;
    for (struct trial *trial = flat + 1; trial < flat + self->count; trial++) {
        trial->explanation.score += price_of_wander(self->selection);
        best = trial->explanation.score < best->explanation.score ? trial : best;
    }
    if (!self->is_first_pass && !(best->explanation.score < self->best.explanation.score - 1))
        return false;
    uint8_t *spare = self->best.breaks;
    self->best = *best;
    best->breaks = spare;
    if (best == flat && !(self->selection->givens.lambda > 0))
        self->best.explanation.dynamics.level_wander = 0;
    return true;
}

ths_status choose_flat(struct selection *selection, struct trial *best, struct arena *arena, struct job *job)
{
    struct lambda_ladder self = {.selection = selection};
    struct stage whole = job->stage;
    list_trials(&self, arena);
    if (arena->failed)
        return FAIL_MEMORY(job->error);
    for (int pass = 0, passes = givens_need_passes(selection->givens) ? PASSES : 1; pass < passes; pass++) {
        self.is_first_pass = pass == 0;
        job->stage = stage_part(whole, (double)pass / passes, (pass + 1.0) / passes);
        TRY(job_run(job, self.count, run_trial, &self));
        if (self.failed)
            return FAIL_MEMORY(job->error);
        if (!keep_best(&self))
            break;
        selection->is_clean |= pass == 0 && self.best.explanation.variance <= selection->least_variance;
    }
    *best = self.best;
    return THS_OK;
}
