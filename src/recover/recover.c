/* ths_recover: attempts in rounds of fixed size, so that the answer does not depend on the threads. */
#include "base/blas_room.h"
#include "base/platform.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "recover/attempt.h"
#include "recover/least_l1.h"

#include <math.h>
#include <string.h>

enum { ROUND = 8, ENTRIES_A_THREAD = 4096 };

struct run {
    struct job job;
    struct arena arena;
    struct problem problem;
    struct plan plan;
    struct attempt *attempts; /* one for each thread */
    int first;                /* the number of this round's first attempt */
    struct verdict verdicts[ROUND];
    atomic_bool failed;

    struct verdict verdict; /* of the best attempt */
    int best, restarts;
};

static ths_status check_call(const ths_matrix *a, const double *b, const double *x,
                             const ths_recover_options *options, ths_error *error)
{
    if (!a || !a->data || !b || !x || !a->rows || !a->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "A, b or x is empty");
    if (size_product(a->rows, a->columns) > INT32_MAX / 2)
        return FAIL(error, THS_ERROR_DATA, "A has over 2^30 entries");
    TRY(matrix_check(a, "matrix", error));
    if (options->sigma > 0 && options->alpha > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give sigma or alpha, not both: alpha = 2 / sigma^2");
    TRY(check_between("sigma", options->sigma, 0, 1e150, error));
    TRY(check_between("alpha", options->alpha, 0, 1e300, error));
    TRY(check_between("mu", options->mu, 0, 1e150, error));
    TRY(check_between("restarts", options->restarts, -1, 1e9, error));
    return options->rho == 0 ? THS_OK : check_between("rho", options->rho, 1.001, 1e3, error);
}

static void run_attempt(void *context, size_t task, int worker)
{
    struct run *run = context;
    if (!attempt_run(&run->attempts[worker], &run->plan, run->first + (int)task, &run->verdicts[task]))
        run->failed = true;
}

static bool is_better(struct verdict a, struct verdict b)
{
    return a.sparse != b.sparse ? a.sparse : a.cost < b.cost * (1 - 1e-9);
}

static ths_status run_round(struct run *run, int count)
{
    TRY(job_run(&run->job, (size_t)count, run_attempt, run));
    if (run->failed)
        return FAIL_MEMORY(run->job.error);
    for (int i = 0; i < count; i++)
        if (run->first + i == 0 || is_better(run->verdicts[i], run->verdict)) {
            run->verdict = run->verdicts[i];
            run->best = run->first + i;
        }
    run->first += count;
    return THS_OK;
}

/* Leaves the best attempt in attempts[0]. With noise no fit is certain, so three rounds of restarts always
 * run.
 */
static ths_status search(struct run *run)
{
    int limit = run->plan.options->restarts < 0 ? attempt_budget(&run->problem) : run->plan.options->restarts;
    int least = run->problem.sigma > 0 ? 1 + 3 * ROUND : 1;
    while (run->first <= limit && (run->first < least || !run->verdict.sparse)) {
        int count = run->first ? MIN(ROUND, limit + 1 - run->first) : 1;
        run->job.stage = (struct stage){run->first / (limit + 1.0), (run->first + count) / (limit + 1.0)};
        TRY(run_round(run, count));
    }
    run->restarts = run->first - 1;
    run->first = run->best;
    return run->restarts ? run_round(run, 1) : THS_OK;
}

static ths_status solve(struct run *run)
{
    const struct problem *problem = &run->problem;
    double *start = arena_take(&run->arena, (size_t)problem->q.columns, sizeof(double));
    run->attempts = arena_take(&run->arena, (size_t)run->job.threads, sizeof *run->attempts);
    for (int i = 0; run->attempts && i < run->job.threads; i++)
        attempt_init(&run->attempts[i], problem, &run->arena);
    if (run->arena.failed)
        return FAIL_MEMORY(run->job.error);
    run->plan.start = start;
    run->verdict.sparse = true;
    TRY(job_progress(&run->job, 0));
    if (!problem->q.rows)
        return THS_OK;
    least_l1(problem, NULL, start, run->attempts->l1_room, &run->job.cancelled);
    return search(run);
}

/* One step of refinement on the caller's own A and b removes the rounding of the decomposition. */
static void refine(struct run *run, double *x, double *residual, double *c)
{
    struct attempt *attempt = run->attempts;
    problem_project(&run->problem, residual, c);
    support_fit(&attempt->support, c);
    for (int k = 0; k < attempt->support.count; k++)
        attempt->descent.x[attempt->support.columns[k]] += attempt->support.values[k];
    problem_restore(&run->problem, attempt->descent.x, x, residual);
}

static ths_status hand_over(const struct run *run, double residual, ths_recover_result **result)
{
    const struct continuation *descent = &run->attempts->descent;
    size_t steps = descent->history.count, count = (size_t)descent->large_count;
    ths_recover_result *copy = *result =
        alloc_zeroed(1, sizeof *copy + 2 * steps * sizeof(double) + count * sizeof(size_t));
    if (!copy)
        return FAIL_MEMORY(run->job.error);
    double *mus = (double *)(copy + 1), *energies = mus + steps;
    size_t *support = (size_t *)(energies + steps);
    *copy = (ths_recover_result){
        run->verdict.sparse, residual, run->restarts, count, support, steps, mus, energies};
    for (size_t i = 0; i < steps; i++) {
        struct step_record record = ((const struct step_record *)descent->history.items)[i];
        mus[i] = record.mu * run->problem.unit;
        energies[i] = record.energy;
    }
    for (size_t k = 0; k < count; k++)
        support[k] = (size_t)run->problem.origins[descent->large[k]];
    return THS_OK;
}

static size_t recovery_bytes(const ths_matrix *a, int threads)
{
    return size_from((double)problem_bytes(a) + threads * (double)attempt_bytes(a) +
                     (double)blas_room(threads));
}

/* Each thread needs room of its own, so under a limit on address space fewer may do what more cannot. */
static size_t useful_threads(const ths_matrix *a, const ths_recover_options *options)
{
    size_t threads = options->restarts ? MIN(ROUND, a->rows * a->columns / ENTRIES_A_THREAD) : 1;
    size_t room = platform_address_room(), limit = options->control.max_memory;
    while (threads > 1 && recovery_bytes(a, (int)threads) > (limit ? MIN(limit, room) : room))
        threads--;
    return threads;
}

static ths_status recover(struct run *run, const ths_matrix *a, const double *b, double *x,
                          ths_recover_result **result)
{
    const ths_recover_options *options = run->plan.options;
    TRY(job_check_memory(&run->job, recovery_bytes(a, run->job.threads)));
    TRY(algebra_load(run->job.error));
    double sigma = options->alpha > 0 ? sqrt(2 / options->alpha) : options->sigma;
    double *residual = arena_take(&run->arena, 2 * a->rows, sizeof(double));
    if (!residual)
        return FAIL_MEMORY(run->job.error);
    TRY(problem_prepare(&run->problem, a, b, sigma, &run->arena, run->job.error));
    TRY(solve(run));
    problem_restore(&run->problem, run->attempts->descent.x, x, residual);
    if (run->verdict.sparse && run->problem.q.rows && !(options->mu > 0))
        refine(run, x, residual, residual + a->rows);
    double norm = vector_norm(b, (int)a->rows);
    return result ? hand_over(run, norm > 0 ? vector_norm(residual, (int)a->rows) / norm : 0, result)
                  : THS_OK;
}

ths_status ths_recover(const ths_matrix *a, const double *b, double *x, const ths_recover_options *options,
                       ths_recover_result **result, ths_error *error)
{
    ths_recover_options defaults;
    ths_recover_options_init(&defaults);
    struct run run = {0};
    run.plan = (struct plan){&run.problem, options ? options : &defaults, NULL, &run.job.cancelled};
    if (result)
        *result = NULL;
    TRY(check_call(a, b, x, run.plan.options, error));
    ths_status status =
        job_open(&run.job, &run.plan.options->control, useful_threads(a, run.plan.options), error);
    if (status == THS_OK)
        status = recover(&run, a, b, x, result);
    for (int i = 0; run.attempts && i < run.job.threads; i++)
        list_free(&run.attempts[i].descent.history);
    job_close(&run.job);
    arena_free(&run.arena);
    return status;
}
