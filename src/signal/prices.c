/* Between its jumps the model is a random walk under white noise of variance s^2, where lambda is the noise's
 * variance over a step's. So lambda and s can be chosen by likelihood. With S the cost without the k jumps,
 *
 *   -2 log likelihood = S / s^2 + n log s^2 + log det(lambda) + k price,        kappa = price s^2
 *
 * and the price is what the best false jump in pure noise gains. A drift lowers lambda, which is likelier
 * than stairs. An outlier pays for two jumps, and so stays out of S. */
#include "signal/prices.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* A longer signal is judged by blocks that are spread evenly over it. */
enum { BLOCKS = 8, BLOCK = 8192, EXCERPT = BLOCKS * BLOCK };

enum { MAX_TRIALS = 24, REFITS = 4, RECURRENCES = 6, LONGEST_RUN = 12 };
#define LAMBDA_FACTOR 3.0
#define LEAST_LAMBDA 0.1
#define FLATTEST_LAMBDA 1e8
#define FLATTEST_JOINT_LAMBDA 3e4 /* on several channels the time grows with the radius */

struct trial {
    double lambda, variance, jumps, score;
};

struct choice {
    struct line line;
    double known;           /* samples with weight */
    double variance, floor; /* the first guess, and the least that counts */
    bool variance_is_given;
    struct trial trials[MAX_TRIALS];
    atomic_bool failed;
};

/* The sizes of the steps between known neighbours. */
static size_t list_steps(const struct line *line, size_t channel, double *steps)
{
    size_t count = 0;
    for (size_t i = 0, last = SIZE_MAX; i < line->length; i++) {
        if (!(line->weights[i] > 0))
            continue;
        if (last != SIZE_MAX)
            steps[count++] = fabs(line->samples[i * line->channels + channel] -
                                  line->samples[last * line->channels + channel]);
        last = i;
    }
    return count;
}

/* If the smallest step recurs it is the instrument's resolution, whose rounding is noise. If not, the signal
 * may be clean, and the floor only keeps the arithmetic sound. */
static double noise_floor(const double *steps, size_t count)
{
    double least = INFINITY, largest = 0;
    size_t recurrences = 0;
    for (size_t i = 0; i < count; i++) {
        least = steps[i] > 0 ? MIN(least, steps[i]) : least;
        largest = MAX(largest, steps[i]);
    }
    for (size_t i = 0; i < count; i++)
        recurrences += steps[i] > 0 && steps[i] < 1.01 * least;
    bool quantised = recurrences >= (largest > 1.5 * least ? 2 : RECURRENCES);
    return isinf(least) ? 1 : quantised ? least / sqrt(12) : least / 1000;
}

static double noise_from_steps(double *steps, size_t count)
{
    double floor = noise_floor(steps, count);
    return count ? fmax(floor, select_rank(steps, count, (count - 1) / 2) / (MEDIAN_OF_NORMAL * sqrt(2)))
                 : floor;
}

double signal_noise(const struct line *line, size_t channel, double *scratch)
{
    return noise_from_steps(scratch, list_steps(line, channel, scratch));
}

/* In units of the noise's variance, summed over the channels: a bound on the largest of n chi-squares, with
 * room for the doubt in a variance from few samples. */
static double jump_price(double samples, size_t channels)
{
    double extra = (double)channels - 1, log_n = log(fmax(samples, 2));
    return (1 + 2 * log_n + extra + 2 * sqrt(extra * log_n)) * (1 + 3 / samples);
}

/* The sum of each sample's log variance, given those before it. */
static double log_determinant(const struct line *line)
{
    double sum = 0, a = 0;
    for (size_t i = 0; i < line->length; i++) {
        a = a * line->lambda / (a + line->lambda);
        sum += a > 0 ? log1p(line->weights[i] / a) : 0;
        a += line->weights[i];
    }
    return sum;
}

static bool score_trial(const struct choice *choice, struct line_solver *solver, struct trial *trial)
{
    struct line line = choice->line;
    double channels = (double)line.channels, price = jump_price(choice->known, line.channels), misfit = 0,
           jumps = -1;
    line.lambda = trial->lambda;
    /* A step between neighbours has the variance s^2 (2 + 1 / lambda). */
    trial->variance = choice->variance_is_given
                          ? choice->variance
                          : fmax(choice->floor, choice->variance / (1 + 0.5 / line.lambda));
    for (int i = 0; i < (choice->variance_is_given ? 1 : REFITS); i++) {
        line.kappa = price * trial->variance / channels;
        if (line_find_jumps(solver, &line) != THS_OK)
            return false;
        bool settled = jumps == (double)solver->jump_count;
        jumps = (double)solver->jump_count;
        misfit = fmax(0, solver->cost - jumps * line.kappa);
        if (!choice->variance_is_given)
            trial->variance = fmax(choice->floor, misfit / fmax(1, choice->known - 1 - 2 * jumps));
        if (settled)
            break;
    }
    trial->jumps = jumps;
    trial->score = channels * (misfit / trial->variance + (choice->known - 1) * log(trial->variance) +
                               log_determinant(&line)) +
                   jumps * price;
    return true;
}

static void run_trial(void *context, size_t index, int worker)
{
    (void)worker;
    struct choice *choice = context;
    struct line_solver solver;
    if (!line_solver_init(&solver, choice->line.length) ||
        !score_trial(choice, &solver, &choice->trials[index]))
        choice->failed = true;
    line_solver_free(&solver);
}

/* The given one, or else the flattest: its radius spans the signal. */
static double first_lambda(const struct line *line)
{
    double most = line->channels > 1 ? FLATTEST_JOINT_LAMBDA : FLATTEST_LAMBDA;
    return line->lambda > 0 ? line->lambda : CLAMP(10 * square((double)line->length), 1e4, most);
}

static size_t list_trials(struct choice *choice)
{
    double length = (double)choice->line.length,
           flattest = choice->trials[0].lambda = first_lambda(&choice->line);
    size_t count = 1;
    for (double lambda = LEAST_LAMBDA;
         !(choice->line.lambda > 0) && lambda < fmin(square(length), flattest) / 10; count++) {
        choice->trials[count].lambda = lambda;
        lambda *= LAMBDA_FACTOR;
    }
    return count;
}

static double count_known(const struct line *line)
{
    size_t known = 0;
    for (size_t i = 0; i < line->length; i++)
        known += line->weights[i] > 0;
    return (double)known;
}

/* Whether a known sample says something of the noise. A long run of one value, from a sensor that is stuck or
 * saturated, would pass for a stretch without any. `run` counts the repeats so far, after sample `last`. */
static bool is_telling(const struct line *line, size_t i, size_t *last, size_t *run)
{
    if (!(line->weights[i] > 0))
        return false;
    const double *sample = line->samples + i * line->channels;
    bool repeats =
        memcmp(sample, line->samples + *last * line->channels, line->channels * sizeof(double)) == 0;
    *run = repeats ? *run + 1 : 1;
    *last = i;
    return *run <= LONGEST_RUN;
}

static bool take_excerpt(struct line *line, struct arena *arena)
{
    size_t telling = 0, taken = 0, channels = line->channels;
    for (size_t i = 0, last = 0, run = 0; i < line->length; i++)
        telling += is_telling(line, i, &last, &run);
    size_t length = MIN(telling, EXCERPT);
    double *samples = arena_take(arena, length, channels * sizeof(double)),
           *weights = arena_take(arena, length, sizeof(double));
    if (!samples || !weights)
        return false;
    for (size_t i = 0, last = 0, run = 0, seen = 0; i < line->length && taken < length; i++)
        if (is_telling(line, i, &last, &run) && seen++ % MAX(telling / BLOCKS, BLOCK) < BLOCK) {
            memcpy(samples + taken * channels, line->samples + i * channels, channels * sizeof(double));
            weights[taken++] = line->weights[i];
        }
    line->samples = samples;
    line->weights = weights;
    line->length = taken;
    return true;
}

static ths_status choose(struct line *line, double sigma, struct arena *arena, struct job *job)
{
    struct choice choice = {.line = *line, .variance = square(sigma), .variance_is_given = sigma > 0};
    double *steps =
        take_excerpt(&choice.line, arena) ? arena_take(arena, choice.line.length, sizeof(double)) : NULL;
    if (!steps)
        return FAIL_MEMORY(job->error);
    choice.line.min_length = 1; /* else an outlier could not be set apart, and would pass for noise */
    choice.known = count_known(&choice.line);
    for (size_t c = 0; !choice.variance_is_given && c < line->channels; c++) {
        size_t count = list_steps(&choice.line, c, steps);
        choice.floor += square(noise_floor(steps, count)) / (double)line->channels;
        choice.variance += square(noise_from_steps(steps, count)) / (double)line->channels;
    }
    size_t count = list_trials(&choice);
    TRY(job_run(job, count, run_trial, &choice));
    if (choice.failed)
        return FAIL_MEMORY(job->error);
    /* To wander takes one more parameter than to be flat, which must be earned unless it saves a jump. */
    struct trial best = choice.trials[0];
    for (struct trial *trial = choice.trials + 1; trial < choice.trials + count; trial++) {
        trial->score += trial->jumps < choice.trials[0].jumps ? 0 : log(choice.known);
        best = trial->score < best.score ? *trial : best;
    }
    line->lambda = best.lambda == choice.trials[0].lambda ? first_lambda(line) : best.lambda;
    line->kappa = jump_price(count_known(line), line->channels) * best.variance / (double)line->channels;
    return THS_OK;
}

ths_status signal_choose_prices(struct line *line, double sigma, struct job *job)
{
    struct arena arena = {0};
    ths_status status = choose(line, sigma, &arena, job);
    arena_free(&arena);
    return status;
}
