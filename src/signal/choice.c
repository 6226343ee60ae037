/* Between its jumps the model is a random walk under noise of variance s^2, and lambda is the noise's
 * variance over a step's. Each lambda of a ladder is tried, and the likeliest wins. With k jumps, the score
 * is
 *
 *   misfit / s^2 + n log s^2 + log determinant + k price,        kappa = price s^2 (1 + r) / (1 - r)
 *
 * where r is the noise's correlation. A drift costs as much as a jump. To wander, or to be correlated, costs
 * log n.
 *
 * The first pass assumes neither drift nor correlation. Each further pass starts every lambda from the best
 * jumps so far, and fits those too. */
#include "signal/choice.h"

#include "base/util.h"
#include "signal/drift.h"
#include "signal/excerpt.h"
#include "signal/likelihood.h"
#include "signal/noise.h"

#include <math.h>
#include <string.h>

enum {
    MAX_TRIALS = 24,
    REFITS = 4,
    PASSES = 4,
    EXCERPT_FOR_ONE_PASS = 1 << 16,
    EXCERPT_FOR_PASSES = 1 << 14
};
#define LAMBDA_FACTOR 3.0
#define LEAST_LAMBDA 0.1
#define FLATTEST_LAMBDA 1e8
#define FLATTEST_JOINT_LAMBDA 3e4 /* on several channels the time grows with the radius */

static const double correlations[] = {0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9};

struct trial {
    double lambda, variance, correlation, score;
    size_t jumps;
    uint8_t *starts;
    double *slopes;
};

struct choice {
    struct question question;
    struct excerpt excerpt;
    double least_variance;
    struct trial trials[MAX_TRIALS], best;
    size_t count;
    bool is_first_pass;
    atomic_bool failed;
};

/* One trial's working memory. */
struct bench {
    struct line line;
    struct line_solver solver;
    struct drift drift;
    double *samples;
};

/* Noise that is not known to be white gets the further log n that the Bayesian criterion asks for a jump's
 * size. */
static double price_of_jump(const struct choice *choice, double samples)
{
    return noise_price(samples, choice->excerpt.line.channels) +
           (choice->question.may_correlate ? log(samples) : 0);
}

static double kappa_for(const struct choice *choice, const struct trial *trial, double samples)
{
    return price_of_jump(choice, samples) * trial->variance * correlation_length(trial->correlation) /
           (double)choice->excerpt.line.channels;
}

/* The trial with this correlation, the bench's jumps and drift, and the variance that suits them. */
static struct trial scored(const struct choice *choice, const struct bench *bench, struct trial trial,
                           double correlation)
{
    const struct line *line = &bench->line;
    struct likelihood fit = likelihood_of(line, bench->solver.starts, correlation, bench->drift.scratch);
    double samples = (double)line->length, jumps = (double)bench->solver.jump_count,
           drifts = drift_exists(&bench->drift, line->channels);
    trial.jumps = bench->solver.jump_count;
    trial.correlation = correlation;
    if (!(choice->question.variance > 0))
        trial.variance = fmax(choice->least_variance, fit.misfit / fmax(1, samples - 1 - 2 * jumps - drifts));
    trial.score = (double)line->channels * (fit.misfit / trial.variance +
                                            (samples - 1) * log(trial.variance) + fit.log_determinant) +
                  (jumps + drifts) * price_of_jump(choice, samples) + (correlation > 0) * log(samples);
    return trial;
}

/* Fits all but the jumps. */
static void refit(const struct choice *choice, struct bench *bench, struct trial *trial)
{
    if (!choice->is_first_pass && choice->question.may_drift)
        drift_update(&bench->drift, &bench->solver, &bench->line, bench->samples);
    bool has_noise_left = !choice->is_first_pass && choice->best.variance > choice->least_variance;
    bool may_correlate = choice->question.may_correlate && has_noise_left;
    *trial = scored(choice, bench, *trial, 0);
    double last_score = INFINITY;
    for (size_t i = 1; may_correlate && i < COUNT(correlations); i++) {
        struct trial other = scored(choice, bench, *trial, correlations[i]);
        if (other.score > last_score)
            break;
        last_score = other.score;
        if (other.score < trial->score)
            *trial = other;
    }
    bench->line.kappa = kappa_for(choice, trial, (double)bench->line.length);
}

static void start_trial(const struct choice *choice, struct bench *bench, struct trial *trial)
{
    const struct line *line = &bench->line;
    if (choice->is_first_pass) { /* a step between neighbours has the variance s^2 (2 + 1 / lambda) */
        double guess = fmax(choice->least_variance, choice->question.guess / (1 + 0.5 / trial->lambda));
        trial->variance = choice->question.variance > 0 ? choice->question.variance : guess;
        bench->line.kappa = kappa_for(choice, trial, (double)line->length);
        bench->solver.jump_count = SIZE_MAX;
        return;
    }
    memcpy(bench->solver.starts, choice->best.starts, line->length);
    bench->solver.jump_count = choice->best.jumps;
    bench->line.kappa = kappa_for(choice, &choice->best, (double)line->length);
    refit(choice, bench, trial);

    /* Missed jumps pass for correlation, which hides them further. So the first solve errs towards too many.
     */
    bench->line.kappa /= trial->correlation > 0 ? 2 : 1;
    bench->solver.jump_count = SIZE_MAX;
}

static bool try_lambda(const struct choice *choice, struct bench *bench, struct trial *trial)
{
    struct line *line = &bench->line;
    line->samples = memcpy(bench->samples, line->samples, line->length * line->channels * sizeof(double));
    line->lambda = trial->lambda;
    memset(trial->slopes, 0, line->channels * sizeof(double));
    start_trial(choice, bench, trial);
    for (int i = 0; i < REFITS; i++) {
        size_t jumps = bench->solver.jump_count;
        if (line_find_jumps(&bench->solver, line) != THS_OK)
            return false;
        refit(choice, bench, trial);
        if (trial->jumps == jumps)
            break;
    }
    memcpy(trial->starts, bench->solver.starts, line->length);
    return true;
}

static void run_trial(void *context, size_t index, int worker)
{
    (void)worker;
    struct choice *choice = context;
    const struct line *line = &choice->excerpt.line;
    struct trial *trial = &choice->trials[index];
    struct bench bench = {.line = *line,
                          .drift = {choice->excerpt.times, trial->slopes,
                                    alloc_bulk(MAX(line->length, line->channels), sizeof(double))},
                          .samples = alloc_bulk(line->length, line->channels * sizeof(double))};
    if (!line_solver_init(&bench.solver, line->length) || !bench.drift.scratch || !bench.samples ||
        !try_lambda(choice, &bench, trial))
        choice->failed = true;
    line_solver_free(&bench.solver);
    free(bench.drift.scratch);
    free(bench.samples);
}

/* The given one, or else the flattest: its radius spans the signal. */
static double first_lambda(const struct line *line)
{
    double most = line->channels > 1 ? FLATTEST_JOINT_LAMBDA : FLATTEST_LAMBDA;
    return line->lambda > 0 ? line->lambda : CLAMP(10 * square((double)line->length), 1e4, most);
}

static struct trial blank_trial(const struct line *line, double lambda, struct arena *arena)
{
    return (struct trial){.lambda = lambda,
                          .score = INFINITY,
                          .starts = arena_take(arena, line->length, 1),
                          .slopes = arena_take(arena, line->channels, sizeof(double))};
}

static void list_trials(struct choice *choice, struct arena *arena)
{
    const struct line *line = &choice->excerpt.line;
    double flattest = first_lambda(line),
           end = line->lambda > 0 ? 0 : fmin(square((double)line->length), flattest) / 10;
    choice->best = blank_trial(line, flattest, arena);
    choice->trials[choice->count++] = blank_trial(line, flattest, arena);
    for (double lambda = LEAST_LAMBDA; lambda < end; choice->count++) {
        choice->trials[choice->count] = blank_trial(line, lambda, arena);
        lambda *= LAMBDA_FACTOR;
    }
}

/* Tells whether the best so far was beaten clearly. To wander is free if it saves a jump. */
static bool keep_best(struct choice *choice)
{
    struct trial *flat = choice->trials, *best = flat;
    for (struct trial *trial = flat + 1; trial < flat + choice->count; trial++) {
        trial->score += trial->jumps < flat->jumps ? 0 : log((double)choice->excerpt.line.length);
        best = trial->score < best->score ? trial : best;
    }
    if (!choice->is_first_pass && !(best->score < choice->best.score - 1))
        return false;
    struct trial beaten = choice->best;
    choice->best = *best;
    best->starts = beaten.starts;
    best->slopes = beaten.slopes;
    return true;
}

static ths_status run_passes(struct choice *choice, int passes, struct job *job)
{
    struct stage whole = job->stage;
    for (int pass = 0; pass < passes; pass++) {
        choice->is_first_pass = pass == 0;
        job->stage = stage_part(whole, (double)pass / passes, (pass + 1.0) / passes);
        TRY(job_run(job, choice->count, run_trial, choice));
        if (choice->failed)
            return FAIL_MEMORY(job->error);
        if (!keep_best(choice))
            break;
    }
    return THS_OK;
}

static ths_status choose(struct choice *choice, const struct series *series, struct arena *arena,
                         struct job *job)
{
    bool has_passes = choice->question.may_correlate || choice->question.may_drift;
    if (!excerpt_take(&choice->excerpt, series, has_passes ? EXCERPT_FOR_PASSES : EXCERPT_FOR_ONE_PASS,
                      arena))
        return FAIL_MEMORY(job->error);
    struct step_noise noise = noise_of_all_steps(&choice->excerpt.line, series->x);
    choice->least_variance = square(noise.floor);
    if (!(choice->question.guess > 0))
        choice->question.guess = square(noise.deviation);
    list_trials(choice, arena);
    return arena->failed ? FAIL_MEMORY(job->error) : run_passes(choice, has_passes ? PASSES : 1, job);
}

ths_status choose_prices(struct series *series, struct question question, struct answer *answer,
                         double *slopes, struct job *job)
{
    struct arena arena = {0};
    struct choice choice = {.question = question};
    struct line *line = &series->line;
    ths_status status = choose(&choice, series, &arena, job);
    if (status == THS_OK) {
        const struct trial *best = &choice.best;
        line->lambda = best->lambda == choice.trials[0].lambda ? first_lambda(line) : best->lambda;
        line->kappa = kappa_for(&choice, best, line_known_samples(line));
        *answer = (struct answer){best->variance, best->correlation};
        memcpy(slopes, best->slopes, line->channels * sizeof(double));
    }
    arena_free(&arena);
    return status;
}
