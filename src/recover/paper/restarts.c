/* Attempts come in rounds of fixed size, so that the answer does not depend on the threads. */
#include "recover/paper/restarts.h"

#include "base/blas_room.h"
#include "base/platform.h"
#include "base/util.h"
#include "recover/paper/attempt.h"
#include "recover/paper/least_l1.h"

/* A round has ROUND attempts. A thread is used for every ENTRIES_A_THREAD entries of A. Both were set by
 * judgement; a larger round can use more threads, but wastes attempts after a success. */
enum { ROUND = 8, ENTRIES_A_THREAD = 4096 };

struct restarts {
    struct job *job;
    struct stage whole;
    struct arena arena;
    struct problem problem;
    struct attempt_plan plan;
    struct paper_attempt *attempts; /* Each thread has one attempt. */
    int first;                      /* The current round starts with the attempt of this number. */
    struct attempt_verdict verdicts[ROUND];
    atomic_bool failed;

    struct attempt_verdict verdict; /* The best attempt so far has this verdict. */
    int best, restarts;
};

static void run_attempt(void *context, size_t task, int worker)
{
    struct restarts *self = context;
    if (!attempt_run(&self->attempts[worker], &self->plan, self->first + (int)task, &self->verdicts[task]))
        self->failed = true;
}

static bool is_better(struct attempt_verdict a, struct attempt_verdict b)
{
    return a.sparse != b.sparse ? a.sparse : a.cost < b.cost * (1 - 1e-9);
}

static ths_status run_round(struct restarts *self, int count)
{
    TRY(job_run(self->job, (size_t)count, run_attempt, self));
    if (self->failed)
        return FAIL_MEMORY(self->job->error);
    for (int i = 0; i < count; i++)
        if (self->first + i == 0 || is_better(self->verdicts[i], self->verdict)) {
            self->verdict = self->verdicts[i];
            self->best = self->first + i;
        }
    self->first += count;
    return THS_OK;
}

/* The search leaves the best attempt in attempts[0]. With noise no fit is certain, so at least three rounds
 * of restarts run, if the limit allows. */
static ths_status search(struct restarts *self)
{
    int limit =
        self->plan.options->restarts < 0 ? attempt_budget(&self->problem) : self->plan.options->restarts;
    int least = self->problem.sigma > 0 ? 1 + 3 * ROUND : 1;
    while (self->first <= limit && (self->first < least || !self->verdict.sparse)) {
        int count = self->first ? MIN(ROUND, limit + 1 - self->first) : 1;
        self->job->stage =
            stage_part(self->whole, self->first / (limit + 1.0), (self->first + count) / (limit + 1.0));
        TRY(run_round(self, count));
    }
    self->restarts = self->first - 1;
    self->first = self->best;
    return self->restarts ? run_round(self, 1) : THS_OK;
}

static ths_status solve(struct restarts *self)
{
    const struct problem *problem = &self->problem;
    double *start = arena_take(&self->arena, (size_t)problem->q.columns, sizeof(double));
    self->attempts = arena_take(&self->arena, (size_t)self->job->threads, sizeof *self->attempts);
    for (int i = 0; self->attempts && i < self->job->threads; i++)
        attempt_init(&self->attempts[i], problem, &self->arena);
    if (self->arena.failed || !self->attempts)
        return FAIL_MEMORY(self->job->error);
    self->plan.start = start;
    self->verdict.sparse = true;
    TRY(job_progress(self->job, 0));
    if (!problem->q.rows)
        return THS_OK;
    least_l1(problem, NULL, start, self->attempts->l1_room, &self->job->cancelled);
    return search(self);
}

/* One step of refinement on the caller's own A and b removes the rounding of the decomposition. */
static void refine(struct restarts *self, double *x, double *residual, double *c)
{
    struct paper_attempt *attempt = self->attempts;
    problem_project(&self->problem, residual, c);
    support_fit(&attempt->support, c);
    for (int k = 0; k < attempt->support.count; k++)
        attempt->descent.x[attempt->support.columns[k]] += attempt->support.values[k];
    problem_restore(&self->problem, attempt->descent.x, x, residual);
}

static bool fill_answer(const struct restarts *self, struct answer *answer)
{
    const struct continuation *descent = &self->attempts->descent;
    answer->doubt = self->verdict.sparse ? DOUBT_NONE : DOUBT_NOT_SPARSE;
    answer->restarts = self->restarts;
    answer->count = descent->large_count;
    for (int k = 0; k < answer->count; k++)
        answer->support[k] = self->problem.origins[descent->large[k]];
    answer->history.count = 0;
    for (size_t i = 0; i < descent->history.count; i++) {
        struct step_record record = ((const struct step_record *)descent->history.items)[i];
        record.mu *= self->problem.unit;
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

/* Each thread needs memory of its own, so fewer threads are used where a limit on memory demands that. */
size_t restarts_threads(const ths_matrix *a, const ths_recover_options *options)
{
    size_t threads = options->restarts ? MIN(ROUND, a->rows * a->columns / ENTRIES_A_THREAD) : 1;
    size_t room = platform_address_room(), limit = options->control.max_memory;
    while (threads > 1 && restarts_bytes(a, (int)threads) > (limit ? MIN(limit, room) : room))
        threads--;
    return threads;
}

static ths_status run_task(struct restarts *self, const struct task *task, struct answer *answer)
{
    int rows = task->map.rows;
    double *residual = arena_take(&self->arena, 2 * (size_t)rows, sizeof(double));
    if (!residual)
        return FAIL_MEMORY(self->job->error);
    TRY(problem_prepare(&self->problem, task, &self->arena, self->job->error));
    TRY(solve(self));
    problem_restore(&self->problem, self->attempts->descent.x, answer->x, residual);
    if (self->verdict.sparse && self->problem.q.rows && !(task->options.mu > 0))
        refine(self, answer->x, residual, residual + rows);
    answer->misfit = square(vector_norm(residual, rows) / task->norm);
    return fill_answer(self, answer) ? THS_OK : FAIL_MEMORY(self->job->error);
}

ths_status restarts_solve(const struct task *task, struct answer *answer)
{
    struct restarts self = {.job = task->job, .whole = task->job->stage};
    self.plan = (struct attempt_plan){&self.problem, &task->options, NULL, &task->job->cancelled};
    ths_status status = run_task(&self, task, answer);
    for (int i = 0; self.attempts && i < task->job->threads; i++)
        list_free(&self.attempts[i].descent.history);
    arena_free(&self.arena);
    task->job->stage = self.whole;
    return status;
}
