/* With a slope, a chain alternates between finding the breaks and fitting the wander and the noise. Too few
 * breaks pass for wander, and too many hide it, so a chain ends near its start. Several chains are run, and
 * the best wins. */
#include "base/alloc.h"
#include "signal/choice/trial.h"
#include "signal/noise.h"
#include "signal/trend/likelihood.h"
#include "signal/trend/profile.h"
#include "signal/trend/search.h"

#include <math.h>

/* A chain takes up to MOST_ITERATIONS. The ladder of wanders starts at MOST_WANDER noise variances a step,
 * and falls by a factor for the level, or for the slope. All were set by judgement, between time and fit. */
enum { MOST_ITERATIONS = 4, LEVEL_FACTOR = 3, SLOPE_FACTOR = 8 };
#define MOST_WANDER 10.0

enum wanderer { LEVEL, SLOPE };

enum start {
    FROM_NOTHING,
    FROM_FLAT_JUMPS,
    /* This start has the breaks of the straight lines that the noise between neighbours allows. */
    FROM_LINES,
    FROM_JUMPS_OF_LINES
};

static const struct chain {
    enum start start;
    enum wanderer wanderer;
} chains[] = {{FROM_LINES, LEVEL},
              {FROM_FLAT_JUMPS, LEVEL},
              {FROM_NOTHING, LEVEL},
              {FROM_JUMPS_OF_LINES, SLOPE},
              {FROM_NOTHING, SLOPE}};

struct chain_set {
    const struct selection *selection;
    const struct trial *flat;
    struct trial lines, trials[COUNT(chains)];
    enum wanderer wanderers[COUNT(chains)];
    size_t count;
    atomic_bool failed;
};

static bool find_breaks(const struct selection *selection, struct trial *trial)
{
    const struct line *line = &selection->excerpt.line;
    struct track track = {line, selection->excerpt.times, trial->explanation.dynamics, trial->breaks};
    struct break_search search = {trial_kappa(selection, &trial->explanation, (double)line->length) *
                                      (double)line->channels,
                                  .kinds = selection->givens.slopes == SLOPES_STEADY ? JUMP : JUMP_AND_KINK};
    return search_breaks(&track, search) && profile_polish(&track, search.price, search.kinds, NULL);
}

static void keep_better(const struct selection *selection, struct trial *best, struct trial other,
                        void *scratch)
{
    trial_correlate(selection, &other, scratch);
    other.explanation.score += price_of_wander(selection);
    if (other.explanation.score < best->explanation.score)
        *best = other;
}

/* A ladder of wanders is tried under white noise, down to a wander that would not show over the whole
 * time. */
static struct trial likeliest_wander(const struct selection *selection, struct trial trial,
                                     enum wanderer wanderer, void *scratch)
{
    const struct signal_excerpt *excerpt = &selection->excerpt;
    double span = fmax(excerpt->times[excerpt->line.length - 1] - excerpt->times[0], 2),
           factor = wanderer == LEVEL ? LEVEL_FACTOR : SLOPE_FACTOR;
    double least = MOST_WANDER / (wanderer == LEVEL ? fmin(square(span), flattest_lambda(&excerpt->line))
                                                    : square(square(span)));
    double *wander = wanderer == LEVEL ? &trial.explanation.dynamics.level_wander
                                       : &trial.explanation.dynamics.slope_wander;
    struct trial best = {.explanation.score = INFINITY};
    for (int rung = 0; (*wander = MOST_WANDER / pow(factor, rung)) > least; rung++) {
        trial_score(selection, &trial, scratch);
        if (rung == 0 || trial.explanation.score < best.explanation.score)
            best = trial;
    }
    return best;
}

/* The refit keeps the breaks, and sets the wander, the noise and the score. */
static void refit(const struct selection *selection, struct trial *trial, enum wanderer wanderer,
                  void *scratch)
{
    const struct givens *givens = &selection->givens;
    trial->explanation.dynamics = (struct dynamics){true, givens->lambda > 0 ? 1 / givens->lambda : 0, 0};
    struct trial straight = *trial;
    trial_correlate(selection, trial, scratch);
    if (givens->slopes == SLOPES_BROKEN || (wanderer == LEVEL && givens->lambda > 0))
        return;
    keep_better(selection, trial, likeliest_wander(selection, straight, wanderer, scratch), scratch);
}

static void start_chain(const struct chain_set *self, enum start start, uint8_t *breaks)
{
    const uint8_t *from = start == FROM_FLAT_JUMPS ? self->flat->breaks : self->lines.breaks;
    unsigned kinds = start == FROM_NOTHING ? 0 : start == FROM_LINES ? JUMP_AND_KINK : JUMP;
    for (size_t row = 0; row < self->selection->excerpt.line.length; row++)
        breaks[row] = (uint8_t)(from[row] & kinds);
}

/* `last` is scratch of one byte a row. */
static bool follow_chain(const struct selection *selection, enum wanderer wanderer, struct trial *trial,
                         uint8_t *last, void *scratch)
{
    size_t length = selection->excerpt.line.length;
    refit(selection, trial, wanderer, scratch);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        double last_score = trial->explanation.score;
        memcpy(last, trial->breaks, length);
        if (!find_breaks(selection, trial))
            return false;
        if (memcmp(last, trial->breaks, length) != 0)
            refit(selection, trial, wanderer, scratch);
        if (!(trial->explanation.score < last_score - 1))
            break;
    }
    return true;
}

static void run_chain(void *context, size_t index, int worker)
{
    (void)worker;
    struct chain_set *self = context;
    const struct line *line = &self->selection->excerpt.line;
    void *scratch = alloc_bulk(1, likelihood_scratch_bytes(line->channels));
    uint8_t *last = alloc_bulk(line->length, 1);
    if (!scratch || !last ||
        !follow_chain(self->selection, self->wanderers[index], &self->trials[index], last, scratch))
        self->failed = true;
    alloc_free(scratch);
    alloc_free(last);
}

/* A chain is left out if an earlier one has the same start and the same kind of wander. */
static void list_chains(struct chain_set *self)
{
    for (const struct chain *chain = chains; chain < chains + COUNT(chains); chain++) {
        uint8_t *breaks = self->trials[self->count].breaks;
        start_chain(self, chain->start, breaks);
        bool is_needed = chain->wanderer == LEVEL || self->selection->givens.slopes == SLOPES_ANY;
        for (size_t i = 0; i < self->count; i++)
            is_needed &= self->wanderers[i] != chain->wanderer ||
                         memcmp(self->trials[i].breaks, breaks, self->selection->excerpt.line.length) != 0;
        if (is_needed)
            self->wanderers[self->count++] = chain->wanderer;
    }
}

ths_status choose_sloped(const struct selection *selection, const struct trial *flat, struct trial *best,
                         struct arena *arena, struct job *job)
{
    const struct line *line = &selection->excerpt.line;
    struct chain_set self = {selection, flat,
                             .lines = {{.dynamics.has_slope = true}, arena_take(arena, line->length, 1)}};
    for (size_t i = 0; i < COUNT(chains); i++)
        self.trials[i] = (struct trial){{.score = INFINITY}, arena_take(arena, line->length, 1)};
    double *scratch = arena_take(arena, line->length, sizeof *scratch);
    if (arena->failed)
        return FAIL_MEMORY(job->error);
    self.lines.explanation.variance =
        selection->givens.variance > 0
            ? selection->givens.variance
            : fmax(selection->least_variance, noise_of_second_differences(line, scratch));
    if (!find_breaks(selection, &self.lines))
        return FAIL_MEMORY(job->error);
    list_chains(&self);
    TRY(job_run(job, self.count, run_chain, &self));
    *best = self.trials[0];
    for (size_t i = 1; i < self.count; i++)
        if (self.trials[i].explanation.score < best->explanation.score)
            *best = self.trials[i];
    return self.failed ? FAIL_MEMORY(job->error) : THS_OK;
}
