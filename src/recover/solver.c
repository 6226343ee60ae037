/* The paper's algorithm finds more than the pursuit does, but needs all of A and its singular values. So it
 * goes first on a small problem, and on a large one only follows where the pursuit fails. */
#include "recover/solver.h"

#include "base/util.h"
#include "recover/paper/restarts.h"
#include "recover/pursuit/clusters.h"
#include "recover/pursuit/shake.h"

#include <string.h>

/* The limits in this file were set by judgement, between time and success. Work counts the operations of the
 * SVD: the shorter side squared, times the longer. The paper's algorithm goes first up to SMALL_WORK. An
 * operator is made dense only up to MOST_WORK_TO_MAKE_DENSE. */
#define SMALL_WORK 1e8
#define MOST_WORK_TO_MAKE_DENSE 1e10

/* The non-negative start begins at sigma / 2^HALVINGS_OF_SIGMA. PROBED_COLUMNS further columns show whether
 * any are nearly parallel to the support. Polishing takes at most MOST_EXAMINATIONS. */
enum { HALVINGS_OF_SIGMA = 4, PROBED_COLUMNS = 256, MOST_EXAMINATIONS = 6 };

static double svd_work(const struct task *task)
{
    int rows = task->map.rows, columns = task->map.columns;
    return square((double)MIN(rows, columns)) * (double)MAX(rows, columns);
}

static bool is_small_task(const struct task *task)
{
    return svd_work(task) <= SMALL_WORK;
}

static size_t bytes_of_restarts(const struct task *task)
{
    ths_matrix shape = {.rows = (size_t)task->map.rows, .columns = (size_t)task->map.columns};
    size_t copy = task->matrix ? 0 : size_product(shape.rows * shape.columns, sizeof(double));
    return size_from((double)restarts_bytes(&shape, task->job->threads) + (double)copy);
}

static bool can_afford_restarts(const struct task *task)
{
    bool is_too_large = task->map.given && svd_work(task) > MOST_WORK_TO_MAKE_DENSE;
    return !is_too_large && bytes_of_restarts(task) <= task->job->max_memory;
}

static ths_status run_restarts(struct recovery_state *self, struct answer *answer)
{
    struct task *task = &self->task;
    size_t m = (size_t)task->map.rows, n = (size_t)task->map.columns;
    TRY(job_check_memory(task->job, bytes_of_restarts(task)));
    if (!task->matrix) {
        self->whole = (ths_matrix){.data = arena_take(&self->arena, m * n, sizeof(double)),
                                   .rows = m,
                                   .columns = n,
                                   .row_stride = sizeof(double),
                                   .column_stride = (ptrdiff_t)(m * sizeof(double))};
        if (!self->whole.data)
            return FAIL_MEMORY(task->job->error);
        map_gather(&task->map, NULL, (struct dense){self->whole.data, task->map.rows, task->map.columns});
        TRY(task->map.status);
        task->matrix = &self->whole;
    }
    return restarts_solve(task, answer);
}

/* Only the paper's algorithm has these options. */
static bool wants_the_paper(const ths_recover_options *options)
{
    return is_plain_run(options) || options->rho > 0 || options->weighted;
}

/* x keeps at most `most` entries of its support, and with `only_positive` no negative ones. The rest become
 * 0. */
static void trim(const struct task *task, struct answer *answer, bool only_positive, int most)
{
    int kept = 0;
    for (int j = 0, k = 0; j < task->map.columns; j++) {
        bool is_in = k < answer->count && answer->support[k] == j;
        k += is_in;
        if (is_in && kept < most && answer->x[j] != 0 && !(only_positive && answer->x[j] < 0))
            answer->support[kept++] = j;
        else
            answer->x[j] = 0;
    }
    answer->count = kept;
}

static void clear(const struct task *task, struct answer *answer)
{
    trim(task, answer, false, 0);
    answer->history.count = 0;
}

static bool is_better(const struct task *task, const struct answer *a, const struct answer *b)
{
    if (!(task->options.sigma > 0) && (a->doubt == DOUBT_NONE) != (b->doubt == DOUBT_NONE))
        return a->doubt == DOUBT_NONE;
    return pursuit_cost(task, a) < pursuit_cost(task, b);
}

static void keep_better(struct recovery_state *self)
{
    if (!is_better(&self->task, &self->other, &self->answer))
        return;
    struct answer worse = self->answer;
    self->answer = self->other;
    self->other = worse;
}

/* Where columns are nearly parallel, non-negative least squares is a far better start than a greedy one. The
 * pursuit gives that start at a very low price, which then rises. Elsewhere a large problem need not pay for
 * so many entries. */
static ths_status pursue_nonnegative(struct recovery_state *self, struct answer *answer)
{
    struct task *task = &self->task;
    double sigma = task->options.sigma;
    ths_status status = pursuit_grow(&self->set, answer, task->map.rows);
    bool is_small = is_small_task(task);
    if (status != THS_OK || !(sigma > 0))
        return status;
    TRY(working_set_choose(&self->set, answer, PROBED_COLUMNS, true));
    if (!is_small && !shake_would_help(&self->set.fit, self->set.gram))
        return THS_OK;
    for (int halvings = HALVINGS_OF_SIGMA; status == THS_OK && halvings >= 0; halvings--) {
        task->options.sigma = ldexp(sigma, -halvings);
        status = pursuit_grow(&self->set, answer, task->map.rows);
    }
    return status;
}

/* The paper's algorithm knows no signs, so its positive entries are only another start. */
static ths_status solve_nonnegative(struct recovery_state *self, bool tries_the_paper)
{
    struct task *task = &self->task;
    bool is_noisy = task->options.sigma > 0;
    TRY(pursue_nonnegative(self, &self->answer));
    if (is_noisy && tries_the_paper)
        TRY(pursuit_examine(&self->set, &self->answer, true));
    if (!tries_the_paper || self->answer.doubt != DOUBT_NOT_SPARSE)
        return THS_OK;
    TRY(run_restarts(self, &self->other));
    trim(task, &self->other, true, self->set.capacity);
    TRY(pursuit_grow(&self->set, &self->other, task->map.rows));
    keep_better(self);
    return THS_OK;
}

/* Polishing examines the answer and shakes its clusters, while that lowers the cost. The last examination is
 * of the final answer. */
static ths_status polish(struct recovery_state *self)
{
    struct working_set *set = &self->set;
    for (int round = 1;; round++) {
        double cost = pursuit_cost(&self->task, &self->answer);
        if (self->answer.doubt != DOUBT_NOT_SPARSE)
            self->answer.doubt = DOUBT_NONE;
        TRY(pursuit_examine(set, &self->answer, true));
        if (pursuit_is_narrow(&self->task) || round == MOST_EXAMINATIONS)
            return THS_OK;
        if (shake_would_help(&set->fit, set->gram))
            TRY(clusters_shake(set, &self->answer));
        if (!(pursuit_cost(&self->task, &self->answer) <
              cost - LEAST_SHAKEN_GAIN * pursuit_margin(&self->task)))
            return THS_OK;
    }
}

static ths_status solve_signed(struct recovery_state *self, bool is_small, bool tries_the_paper)
{
    struct task *task = &self->task;
    if (is_small && tries_the_paper)
        return run_restarts(self, &self->answer);
    TRY(pursuit_grow(&self->set, &self->answer, task->map.rows / (tries_the_paper ? 3 : 2) + 1));
    if (!tries_the_paper || self->answer.doubt == DOUBT_NONE)
        return THS_OK;

    /* Under a blur, a greedy answer that does not fit is mostly a few moves from one that does. */
    if (task->options.sigma > 0 && shake_would_help(&self->set.fit, self->set.gram))
        TRY(polish(self));
    return self->answer.doubt == DOUBT_NOT_SPARSE ? run_restarts(self, &self->answer) : THS_OK;
}

/* The paper's algorithm may leave small entries outside the support, so a copy without them is examined. */
static ths_status examine(struct recovery_state *self, bool may_move)
{
    struct task *task = &self->task;
    struct answer *answer = &self->answer, *copy = &self->other;
    memcpy(copy->x, answer->x, (size_t)task->map.columns * sizeof(double));
    memcpy(copy->support, answer->support, (size_t)answer->count * sizeof(int));
    copy->count = answer->count;
    copy->doubt = answer->doubt;
    trim(task, copy, false, self->set.capacity);
    if (copy->count < answer->count) {
        for (int k = 0; k < answer->count; k++)
            answer->errors[answer->support[k]] = NAN;
        return THS_OK;
    }
    if (may_move)
        return polish(self);
    TRY(pursuit_examine(&self->set, copy, false));
    memcpy(answer->errors, copy->errors, (size_t)task->map.columns * sizeof(double));
    answer->doubt = copy->doubt;
    return THS_OK;
}

ths_status recovery_solve(struct recovery_state *self, bool is_trial)
{
    struct task *task = &self->task;
    const ths_recover_options *options = &task->options;
    bool is_small = is_small_task(task);
    bool tries_the_paper = is_small || (!is_trial && can_afford_restarts(task));
    if (options->mu > 0 && (options->nonnegative || (!tries_the_paper && !is_trial)))
        return FAIL(task->job->error, THS_ERROR_ARGUMENT,
                    "mu cannot be given with nonnegative, or for so large a matrix");
    if (!is_trial)
        clear(task, &self->answer);
    struct stage whole = task->job->stage;
    task->job->stage = stage_part(whole, 0, 0.7);
    TRY(options->nonnegative ? solve_nonnegative(self, tries_the_paper && !is_trial)
                             : solve_signed(self, is_small || wants_the_paper(options), tries_the_paper));
    task->job->stage = stage_part(whole, 0.7, 1);
    return options->sigma > 0 && !is_trial ? examine(self, !is_plain_run(options)) : THS_OK;
}
