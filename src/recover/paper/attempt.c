#include "recover/paper/attempt.h"

#include "base/stats.h"
#include "base/util.h"
#include "recover/paper/least_l1.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The first PLAIN_RESTARTS restarts change only the schedule. Every second restart after them also gives the
 * L1 start random weights, whose logarithms have the deviation WEIGHT_SPREAD. That spread, and the ranks and
 * rhos in schedule_for, come from trials on the paper's Gaussian and DCT problems of 64 rows. The other
 * numbers in this file were set by judgement. */
enum { PLAIN_RESTARTS = 32 };
#define WEIGHT_SPREAD 0.3

size_t attempt_bytes(const ths_matrix *a)
{
    double side = (double)MIN(a->rows, a->columns);
    return size_from(((side + 20) * (double)a->columns + 6 * side * side + 300 * side) * sizeof(double));
}

void attempt_init(struct paper_attempt *attempt, const struct problem *problem, struct arena *arena)
{
    continuation_init(&attempt->descent, problem, arena);
    support_init(&attempt->support, problem, arena);
    attempt->weights = arena_take(arena, (size_t)problem->q.columns, sizeof(double));
    attempt->l1_room = arena_take(arena, least_l1_room(problem->q), sizeof(double));
}

/* The count of restarts falls with the root of an attempt's work: a 64 x 512 matrix gets about 550, or half
 * as many with noise. With as many independent rows as columns, there is little to search. */
int attempt_budget(const struct problem *problem)
{
    double work = square(problem->q.rows) * problem->q.columns;
    return problem->q.rows == problem->q.columns
               ? 2
               : (int)CLAMP(8e5 / sqrt(work), 4, 600) / (problem->sigma > 0 ? 2 : 1);
}

/* The first attempt takes a fixed schedule. A restart draws its first rank from up to a quarter of the rows,
 * and its rho log-uniformly, and gives up sooner. */
static struct mu_schedule schedule_for(const struct attempt_plan *plan, int number, uint64_t *seed)
{
    const struct problem *problem = plan->problem;
    int m = problem->q.rows;
    struct mu_schedule schedule = {.first_rank = m / 6 + 1,
                                   .rho = problem->sigma > 0 ? 1.5 : 1.3,
                                   .last_mu = plan->options->mu / problem->unit,
                                   .weighted = plan->options->weighted,
                                   .most_large = m};
    if (number > 0) {
        schedule.first_rank = 2 + (int)(random_uniform(seed) * m / 4);
        schedule.rho = 1.15 * pow(2.5 / 1.15, random_uniform(seed));
        schedule.most_large = m - m / 4;
    }
    schedule.rho = plan->options->rho > 0 ? plan->options->rho : schedule.rho;
    return schedule;
}

static void set_start(struct paper_attempt *attempt, const struct attempt_plan *plan, int number,
                      uint64_t *seed)
{
    int n = plan->problem->q.columns;
    if (number <= PLAIN_RESTARTS || number % 2) {
        memcpy(attempt->descent.x, plan->start, (size_t)n * sizeof(double));
        return;
    }
    for (int j = 0; j < n; j++)
        attempt->weights[j] = exp(WEIGHT_SPREAD * random_normal(seed));
    least_l1(plan->problem, attempt->weights, attempt->descent.x, attempt->l1_room, plan->cancelled);
}

/* A fit may leave the noise in the unfitted directions, or without noise the rounding. The bound on rounding
 * must be tight, because on nearly parallel columns a wrong support can come within 1e-12. It allows 20
 * roundings of A x, and caps |x| so that huge entries cannot loosen it. */
static double allowed_misfit(const struct support *support)
{
    const struct problem *problem = support->problem;
    if (problem->sigma > 0)
        return square(problem->sigma) * noise_misfit(problem->u.rows - support->count) - problem->outside;
    return square(2 * problem->rounding +
                  20 * DBL_EPSILON * problem->s[0] *
                      fmin(vector_norm(support->values, support->count), 1e3 * sqrt(problem->q.columns)));
}

static int by_value(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void adopt_support(struct paper_attempt *attempt)
{
    struct continuation *descent = &attempt->descent;
    const struct support *support = &attempt->support;
    memset(descent->x, 0, (size_t)descent->problem->q.columns * sizeof(double));
    for (int k = 0; k < support->count; k++)
        descent->x[descent->large[k] = support->columns[k]] = support->values[k];
    descent->large_count = support->count;
    qsort(descent->large, (size_t)support->count, sizeof(int), by_value);
}

/* The verdict comes from a refit of the large entries. Without noise, x is kept if those entries alone do not
 * fit, since x solves A x = b. An entry is dropped if it saves under an eighth of the allowed misfit. */
static struct attempt_verdict judge(struct paper_attempt *attempt, const struct attempt_plan *plan)
{
    const struct problem *problem = plan->problem;
    struct support *support = &attempt->support;
    bool noisy = problem->sigma > 0, plain = is_plain_run(plan->options);
    int m = problem->q.rows, n = problem->q.columns;
    support->count = attempt->descent.large_count;
    memcpy(support->columns, attempt->descent.large, (size_t)support->count * sizeof(int));
    for (int j = 0; !noisy && m == n && j < n; support->count = ++j)
        support->columns[j] = j;
    support_fit(support, problem->c);
    double price = noisy ? square(problem->sigma) * entry_price(n) : allowed_misfit(support) / 8;
    if (!noisy || !plain)
        support_improve(support, price, noisy ? m : 0);
    bool fits = support->misfit <= allowed_misfit(support);
    if (!(plan->options->mu > 0) && (fits || noisy) && isfinite(support->misfit))
        adopt_support(attempt);
    bool few = m == n || support->count <= trusted_share(noisy) * m;
    return (struct attempt_verdict){fits && few, noisy  ? support->misfit + price * support->count
                                                 : fits ? support->count
                                                        : m};
}

bool attempt_run(struct paper_attempt *attempt, const struct attempt_plan *plan, int number,
                 struct attempt_verdict *verdict)
{
    uint64_t seed = plan->options->seed;
    seed = random_bits(&seed) + (uint64_t)number;
    seed = random_bits(&seed);
    struct mu_schedule schedule = schedule_for(plan, number, &seed);
    set_start(attempt, plan, number, &seed);
    if (!continuation_run(&attempt->descent, schedule, plan->cancelled))
        return false;
    *verdict = judge(attempt, plan);
    return true;
}
