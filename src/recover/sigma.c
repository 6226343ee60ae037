/* An unknown sigma is estimated here. Each sigma of a falling sequence gives a support, and the support with
 * the shortest description of b wins:
 *
 *   (m - k) log(misfit / (m - k))  +  k log(fitted square / k)  +  2 log (n choose k)
 *
 * The first two terms are Hansen and Yu's description length of a regression, and the last names the k
 * columns. */
#include "recover/solver.h"

#include "base/util.h"

/* The trials end once SIZES_PAST_THE_BEST further sizes of support have not beaten the best, or the support
 * has ENTRIES_PAST_THE_BEST more entries than the best. Each trial has TRIAL_RESTARTS restarts. The limits
 * were set by judgement, between time and a missed minimum. */
enum { MOST_TRIALS = 48, SIZES_PAST_THE_BEST = 4, ENTRIES_PAST_THE_BEST = 64, TRIAL_RESTARTS = 8 };

/* A residual under this share of |b| is rounding. */
#define NO_NOISE 1e-12

static double description_length(const struct task *task, const struct answer *answer)
{
    double k = answer->count, spare = task->map.rows - task->map.is_centred - k, choices = 0;
    double noise = fmax(answer->misfit, square(NO_NOISE)) / spare,
           signal = k > 0 ? fmax((1 - answer->misfit) / k, noise) : 1;
    for (int i = 0; i < answer->count; i++)
        choices += log((double)(task->map.columns - i) / (i + 1));
    return spare * log(noise) + k * log(signal) + 2 * choices;
}

ths_status recovery_estimate_sigma(struct recovery_state *self)
{
    struct task *task = &self->task;
    const struct answer *answer = &self->answer;
    ths_recover_options asked = task->options;
    int rows = task->map.rows - task->map.is_centred;
    double sigma = task->norm / sqrt(MAX(rows, 1)), best = sigma, shortest = INFINITY;
    task->options.restarts = TRIAL_RESTARTS;
    task->options.mu = 0;
    for (int trial = 0, since_best = 0, best_count = 0; trial < MOST_TRIALS; trial++) {
        task->options.sigma = sigma;
        task->job->stage = (struct stage){0.5 * trial / MOST_TRIALS, 0.5 * (trial + 1) / MOST_TRIALS};
        int last_count = answer->count;
        TRY(recovery_solve(self, true));
        if (answer->count > trusted_share(true) * rows || answer->count >= rows)
            break;
        double length = description_length(task, answer);
        double deviation = task->norm * sqrt(answer->misfit / (rows - answer->count));
        since_best = length < shortest ? 0 : since_best + (answer->count != last_count);
        if (length < shortest) {
            shortest = length;
            best_count = answer->count;
            best = deviation;
        }
        if (answer->misfit < square(NO_NOISE) || since_best == SIZES_PAST_THE_BEST ||
            answer->count > best_count + ENTRIES_PAST_THE_BEST)
            break;
        sigma = fmin(sigma / 2, deviation);
    }
    task->options = asked;
    task->options.sigma = fmax(best, task->norm * NO_NOISE / sqrt(MAX(rows, 1)));
    task->job->stage = (struct stage){0.5, 1};
    return THS_OK;
}
