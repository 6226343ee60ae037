/* A segment's fit depends on no other, so a step refits only those that changed. */
#include "signal/falling_threshold.h"

#include "base/util.h"
#include "signal/noise.h"

#include <math.h>
#include <string.h>

/* The first threshold is FIRST_THRESHOLD deviations of the noise, set by judgement. Each stage divides it by
 * THRESHOLD_FACTOR, as the code of the paper's authors does. */
#define FIRST_THRESHOLD 2.5
#define THRESHOLD_FACTOR 1.225

/* The energy falls at each step, so this limit only guards against rounding. */
enum { MAX_STEPS = 100000 };

struct line_descent {
    struct line_solver *solver;
    const struct line *line;
    double *x;
};

static void refit(const struct line_descent *self, size_t start, size_t end)
{
    const struct line *line = self->line;
    struct line part = {
        end - start,           line->channels,         line->samples + start * line->channels,
        line->weights + start, .lambda = line->lambda, .links = line->links ? line->links + start : NULL};
    struct line_solver solver = {.starts = self->solver->starts + start,
                                 .stiffness = self->solver->stiffness};
    line_fit(&solver, &part, self->x + start * line->channels);
}

/* The result is the square of the fit's step to sample i, averaged over the channels. */
INLINE double step_at(const struct line_descent *self, size_t i)
{
    size_t channels = self->line->channels;
    if (channels == 1)
        return square(self->x[i] - self->x[i - 1]);
    double sum = 0;
    for (size_t at = i * channels; at < (i + 1) * channels; at++)
        sum += square(self->x[at] - self->x[at - channels]);
    return sum / (double)channels;
}

/* A segment starts at a sample that has weight. */
INLINE bool is_jump(const struct line_descent *self, size_t i, double threshold)
{
    const struct line *line = self->line;
    return (line->links ? line->links[i] : 1) * step_at(self, i) > square(threshold) && line->weights[i] > 0;
}

/* One step of BCD refits each changed segment once the link after it has been judged. The result tells
 * whether any jump came or went. */
static bool take_step(const struct line_descent *self, double threshold)
{
    uint8_t *starts = self->solver->starts;
    bool has_changed = false, is_stale = false;
    size_t start = 0;
    for (size_t i = 1; i < self->line->length; i++) {
        bool jumps = is_jump(self, i, threshold), flips = jumps != starts[i];
        if (!jumps && !flips)
            continue;
        starts[i] = jumps;
        has_changed |= flips;
        is_stale |= flips;
        if (flips)
            continue;
        if (is_stale)
            refit(self, start, i);
        start = i;
        is_stale = false;
    }
    if (is_stale)
        refit(self, start, self->line->length);
    return has_changed;
}

static double in_series(double stiffness, double link)
{
    return stiffness * link / (stiffness + link);
}

/* The gain of a cut before each sample is the squared disagreement of the two sides, over the summed softness
 * (1 / stiffness) of both sides and the link. An uncut link shows only part of the disagreement: its own
 * share of that softness. */
static void list_gains(const struct line_descent *self, double *gains)
{
    const struct line *line = self->line;
    const uint8_t *starts = self->solver->starts;
    double a = 0;
    for (size_t i = 0; i < line->length; i++) {
        gains[i] = 1 / a;
        a = line->weights[i] + (starts[i] ? 0 : in_series(a, line_stiffness(line, i)));
    }
    a = 0;
    for (size_t i = line->length; i-- > 1;) {
        double link = line_stiffness(line, i), softness = gains[i] + 1 / link + 1 / (a + line->weights[i]);
        bool may_start = line->weights[i] > 0 && isfinite(softness);
        gains[i] = may_start ? step_at(self, i) * (starts[i] ? 1 / softness : square(link) * softness) : 0;
        a = starts[i] ? 0 : in_series(a + line->weights[i], link);
    }
}

static bool is_weaker_than_next(const struct line_descent *self, const double *gains, size_t jump)
{
    const uint8_t *starts = self->solver->starts,
                  *next = memchr(starts + jump + 1, 1, self->line->length - jump - 1);
    return !next || gains[jump] <= gains[next - starts];
}

/* Each segment takes part in at most one move, so that the gains hold. The result tells whether there was a
 * move. */
static bool make_moves(const struct line_descent *self, double price)
{
    const struct line *line = self->line;
    uint8_t *starts = self->solver->starts;
    double *gains = self->solver->stiffness;
    bool has_moved = false, is_taken = false;
    list_gains(self, gains);
    for (size_t i = 1, start = 0, best = 0; i <= line->length; i++) {
        if (i < line->length && !starts[i]) {
            best = gains[i] > (best ? gains[best] : price) ? i : best;
            continue;
        }
        bool splits = !is_taken && best, merges = !is_taken && !best && i < line->length &&
                                                  gains[i] < price && is_weaker_than_next(self, gains, i);
        if (splits || merges)
            starts[splits ? best : i] = splits;
        has_moved |= splits || merges;
        if (splits || is_taken)
            refit(self, start, i); /* The refit overwrites only the gains before i. */
        start = merges ? start : i;
        is_taken = merges;
        best = 0;
    }
    return has_moved;
}

/* The start is x = b. A missing sample takes the last known value, or the first if none precedes it. */
static void start_from_samples(const struct line_descent *self, double threshold)
{
    const struct line *line = self->line;
    size_t known = 0;
    while (!(line->weights[known] > 0))
        known++;
    for (size_t i = 0; i < line->length; i++) {
        known = line->weights[i] > 0 ? i : known;
        for (size_t c = 0; c < line->channels; c++)
            self->x[i * line->channels + c] = line->samples[known * line->channels + c];
        self->solver->starts[i] = i > 0 && is_jump(self, i, threshold);
    }
    refit(self, 0, line->length);
}

/* A first round at a quarter of the price lets a jump that is off by a sample gain a neighbour, which then
 * replaces it. */
static ths_status improve(const struct line_descent *self, double mu, struct job *job)
{
    double kappa = self->line->kappa;
    make_moves(self, kappa / 4);
    for (int step = 0; step < MAX_STEPS && (make_moves(self, kappa) || take_step(self, mu)); step++)
        TRY(job_progress(job, 1));
    return THS_OK;
}

ths_status signal_descend(struct line_solver *solver, const struct line *line, bool moves, double *x,
                          struct job *job)
{
    struct line_descent self = {solver, line, x};
    double mu = sqrt(line->kappa / line->lambda),
           first = fmax(mu, FIRST_THRESHOLD * noise_of_steps(line, 0, x).deviation);
    int stages = (int)ceil(log(first / mu) / log(THRESHOLD_FACTOR)) + 1;
    start_from_samples(&self, first);
    for (int stage = 0; stage < stages; stage++) {
        double threshold = stage + 1 < stages ? first * pow(THRESHOLD_FACTOR, -stage) : mu;
        for (int step = 0; step < MAX_STEPS && take_step(&self, threshold); step++)
            TRY(job_progress(job, (double)stage / stages));
    }
    if (moves)
        TRY(improve(&self, mu, job));
    solver->jump_count = 0;
    for (size_t i = 0; i < line->length; i++)
        solver->jump_count += solver->starts[i];
    return THS_OK;
}
