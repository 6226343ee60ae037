/* Without a slope, the model is a random walk with jumps, which the line solver finds exactly. Each lambda of
 * a ladder is tried. The first pass assumes no correlation. Each further pass starts every lambda from the
 * best jumps so far, and fits that too. */
#include "base/alloc.h"
#include "signal/choice/trial.h"
#include "signal/trend/likelihood.h"

#include <math.h>

enum { MOST_TRIALS = 24, REFITS = 4, PASSES = 4 };

/* The first price assumes a jump every so many rows, since a higher price would never find such frequent
 * jumps. */
enum { HOPEFUL_DWELL = 20 };
/* The ladder of lambdas starts at LEAST_LAMBDA, and rises by LAMBDA_FACTOR. */
#define LAMBDA_FACTOR 3.0
#define LEAST_LAMBDA 0.1

/* A trial is given up if its score trails the best by this much for each sample. No correlation makes up for
 * that. */
#define HOPELESS 3.0

struct ladder {
    const struct contest *contest;
    struct trial trials[MOST_TRIALS], best; /* The first trial is the flattest. */
    size_t count;
    bool is_first_pass;
    atomic_bool failed;
};

/* Each trial has its own working memory. */
struct bench {
    struct line line;
    struct line_solver solver;
    void *scratch;
};

/* The refit keeps the jumps, and sets the noise, the score and kappa. */
static void refit(const struct ladder *self, struct bench *bench, struct trial *trial)
{
    trial->explanation.correlation = 0;
    if (self->is_first_pass)
        trial_score(self->contest, trial, bench->scratch);
    else
        trial_correlate(self->contest, trial, bench->scratch);
    bench->line.kappa = trial_kappa(self->contest, &trial->explanation, (double)bench->line.length);
}

static void start_trial(const struct ladder *self, struct bench *bench, struct trial *trial)
{
    const struct contest *contest = self->contest;
    struct explanation *explanation = &trial->explanation;
    if (self->is_first_pass) { /* A step between neighbours has the variance s^2 (2 + 1 / lambda). */
        double guess = fmax(contest->least_variance, contest->givens.guess / (1 + 0.5 / bench->line.lambda));
        explanation->variance = contest->givens.variance > 0 ? contest->givens.variance : guess;
        explanation->jumps = bench->line.length / HOPEFUL_DWELL;
        bench->line.kappa = trial_kappa(contest, explanation, (double)bench->line.length);
        return;
    }
    memcpy(trial->breaks, self->best.breaks, bench->line.length);
    refit(self, bench, trial);

    /* Missed jumps pass for correlation, which hides them further. So the first solve errs towards too many
     * jumps. */
    bench->line.kappa /= explanation->correlation > 0 ? 2 : 1;
}

static bool try_lambda(const struct ladder *self, struct bench *bench, struct trial *trial)
{
    bench->line.lambda = 1 / trial->explanation.course.level_wander;
    start_trial(self, bench, trial);
    for (size_t i = 0, jumps = SIZE_MAX; i < REFITS; i++, jumps = bench->solver.jump_count) {
        if (line_find_jumps(&bench->solver, &bench->line) != THS_OK)
            return false;
        memcpy(trial->breaks, bench->solver.starts, bench->line.length);
        refit(self, bench, trial);
        if (bench->solver.jump_count == jumps)
            break;
    }
    return true;
}

static void run_trial(void *context, size_t index, int worker)
{
    (void)worker;
    struct ladder *self = context;
    const struct line *line = &self->contest->excerpt.line;
    double hopeless = self->best.explanation.score + HOPELESS * (double)(line->length * line->channels);
    if (!self->is_first_pass && self->trials[index].explanation.score > hopeless)
        return;
    struct bench bench = {.line = *line, .scratch = alloc_bulk(1, likelihood_scratch_bytes(line->channels))};
    if (!line_solver_init(&bench.solver, line->length) || !bench.scratch ||
        !try_lambda(self, &bench, &self->trials[index]))
        self->failed = true;
    line_solver_free(&bench.solver);
    alloc_free(bench.scratch);
}

static struct trial blank_trial(const struct line *line, double lambda, struct arena *arena)
{
    return (struct trial){{.course.level_wander = 1 / lambda, .score = INFINITY},
                          arena_take(arena, line->length, 1)};
}

static void list_trials(struct ladder *self, struct arena *arena)
{
    const struct line *line = &self->contest->excerpt.line;
    double given = self->contest->givens.lambda, flattest = given > 0 ? given : flattest_lambda(line),
           end = given > 0 || self->contest->givens.is_level
                     ? 0
                     : fmin(square((double)line->length), flattest) / 10;
    self->best = blank_trial(line, flattest, arena);
    self->trials[self->count++] = blank_trial(line, flattest, arena);
    for (double lambda = LEAST_LAMBDA; lambda < end; self->count++) {
        self->trials[self->count] = blank_trial(line, lambda, arena);
        lambda *= LAMBDA_FACTOR;
    }
}

/* The result tells whether the best trial so far was clearly beaten. */
static bool keep_best(struct ladder *self)
{
    struct trial *flat = self->trials, *best = flat;
    for (struct trial *trial = flat + 1; trial < flat + self->count; trial++) {
        trial->explanation.score += price_of_wander(self->contest);
        best = trial->explanation.score < best->explanation.score ? trial : best;
    }
    if (!self->is_first_pass && !(best->explanation.score < self->best.explanation.score - 1))
        return false;
    uint8_t *spare = self->best.breaks;
    self->best = *best;
    best->breaks = spare;
    if (best == flat && !(self->contest->givens.lambda > 0))
        self->best.explanation.course.level_wander = 0;
    return true;
}

ths_status choose_flat(struct contest *contest, struct trial *best, struct arena *arena, struct job *job)
{
    struct ladder self = {.contest = contest};
    struct stage whole = job->stage;
    list_trials(&self, arena);
    if (arena->failed)
        return FAIL_MEMORY(job->error);
    for (int pass = 0, passes = givens_need_passes(contest->givens) ? PASSES : 1; pass < passes; pass++) {
        self.is_first_pass = pass == 0;
        job->stage = stage_part(whole, (double)pass / passes, (pass + 1.0) / passes);
        TRY(job_run(job, self.count, run_trial, &self));
        if (self.failed)
            return FAIL_MEMORY(job->error);
        if (!keep_best(&self))
            break;
        contest->is_clean |= pass == 0 && self.best.explanation.variance <= contest->least_variance;
    }
    *best = self.best;
    return THS_OK;
}
