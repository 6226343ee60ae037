/* Attempts come in rounds of fixed size, so that the answer does not depend on the threads. */
#include "recover/restarts.h"

#include "base/blas_room.h"
#include "base/platform.h"
#include "base/util.h"
#include "recover/attempt.h"
#include "recover/least_l1.h"

enum { ROUND = 8, ENTRIES_A_THREAD = 4096 };

struct run {
    struct job *job;
    struct stage whole;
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
    TRY(job_run(run->job, (size_t)count, run_attempt, run));
    if (run->failed)
        return FAIL_MEMORY(run->job->error);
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
        run->job->stage =
            stage_part(run->whole, run->first / (limit + 1.0), (run->first + count) / (limit + 1.0));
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
    run->attempts = arena_take(&run->arena, (size_t)run->job->threads, sizeof *run->attempts);
    for (int i = 0; run->attempts && i < run->job->threads; i++)
        attempt_init(&run->attempts[i], problem, &run->arena);
    if (run->arena.failed || !run->attempts)
        return FAIL_MEMORY(run->job->error);
    run->plan.start = start;
    run->verdict.sparse = true;
    TRY(job_progress(run->job, 0));
    if (!problem->q.rows)
        return THS_OK;
    least_l1(problem, NULL, start, run->attempts->l1_room, &run->job->cancelled);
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

static bool fill_answer(const struct run *run, struct answer *answer)
{
    const struct continuation *descent = &run->attempts->descent;
    answer->doubt = run->verdict.sparse ? DOUBT_NONE : DOUBT_NOT_SPARSE;
    answer->restarts = run->restarts;
    answer->count = descent->large_count;
    for (int k = 0; k < answer->count; k++)
        answer->support[k] = run->problem.origins[descent->large[k]];
    answer->history.count = 0;
    for (size_t i = 0; i < descent->history.count; i++) {
        struct step_record record = ((const struct step_record *)descent->history.items)[i];
        record.mu *= run->problem.unit;
        if (!list_append(&answer->history, &record, 1, sizeof record))
            return false;
    }
    return true;
}

size_t restarts_bytes(const ths_matrix *a, int threads)
{
    return size_from((double)problem_bytes(a) + threads * (double)attempt_bytes(a) +
                     (double)blas_room(threads));
}

/* Each thread needs room of its own, so under a limit on address space fewer may do what more cannot. */
size_t restarts_threads(const ths_matrix *a, const ths_recover_options *options)
{
    size_t threads = options->restarts ? MIN(ROUND, a->rows * a->columns / ENTRIES_A_THREAD) : 1;
    size_t room = platform_address_room(), limit = options->control.max_memory;
    while (threads > 1 && restarts_bytes(a, (int)threads) > (limit ? MIN(limit, room) : room))
        threads--;
    return threads;
}

static ths_status run_task(struct run *run, const struct task *task, struct answer *answer)
{
    int rows = task->map.rows;
    double *residual = arena_take(&run->arena, 2 * (size_t)rows, sizeof(double));
    if (!residual)
        return FAIL_MEMORY(run->job->error);
    TRY(problem_prepare(&run->problem, task, &run->arena, run->job->error));
    TRY(solve(run));
    problem_restore(&run->problem, run->attempts->descent.x, answer->x, residual);
    if (run->verdict.sparse && run->problem.q.rows && !(task->options.mu > 0))
        refine(run, answer->x, residual, residual + rows);
    answer->misfit = square(vector_norm(residual, rows) / task->norm);
    return fill_answer(run, answer) ? THS_OK : FAIL_MEMORY(run->job->error);
}

ths_status restarts_solve(const struct task *task, struct answer *answer)
{
    struct run run = {.job = task->job, .whole = task->job->stage};
    run.plan = (struct plan){&run.problem, &task->options, NULL, &task->job->cancelled};
    ths_status status = run_task(&run, task, answer);
    for (int i = 0; run.attempts && i < task->job->threads; i++)
        list_free(&run.attempts[i].descent.history);
    arena_free(&run.arena);
    task->job->stage = run.whole;
    return status;
}
