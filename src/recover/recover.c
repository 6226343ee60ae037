/* This file holds the entry points ths_recover and ths_recover_operator. */
#include "base/blas_room.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "recover/paper/restarts.h"
#include "recover/solver.h"

#include <float.h>
#include <string.h>

/* A call gives either `matrix` or `implicit`, and the other is null. */
struct recover_call {
    const ths_matrix *matrix;
    const ths_operator *implicit;
    size_t rows, columns;
    const double *b;
    double *x;
};

static ths_status check_call(const struct recover_call *call, const ths_recover_options *options,
                             ths_error *error)
{
    if (!call->b || !call->x || !call->rows || !call->columns || (call->matrix && !call->matrix->data))
        return FAIL(error, THS_ERROR_ARGUMENT, "A, b or x is empty");
    TRY(CHECK_RESERVED(options->reserved_bytes, "options", error));
    TRY(CHECK_RESERVED(options->reserved, "options", error));
    if ((call->matrix ? size_product(call->rows, call->columns) : MAX(call->rows, call->columns)) >
        INT32_MAX / 2)
        return FAIL(error, THS_ERROR_DATA, "A has over 2^30 entries");
    if (call->matrix)
        TRY(matrix_check(call->matrix, "matrix", error));
    if ((options->sigma > 0) + (options->alpha > 0) + options->estimate_sigma > 1)
        return FAIL(error, THS_ERROR_ARGUMENT, "give sigma or alpha, not both: alpha = 2 / sigma^2");
    TRY(check_between("sigma", options->sigma, 0, 1e150, error));
    TRY(check_between("alpha", options->alpha, 0, 1e300, error));
    TRY(check_between("mu", options->mu, 0, 1e150, error));
    TRY(check_between("restarts", options->restarts, -1, 1e9, error));
    return options->rho == 0 ? THS_OK : check_between("rho", options->rho, 1.001, 1e3, error);
}

/* Numbers with a count of decimal digits in this range are taken as rounded: fewer are likely to be exact,
 * and more come near a double. DIGIT_SAMPLES entries are read. All three were set by judgement. */
enum { FEWEST_ROUNDED_DIGITS = 5, MOST_ROUNDED_DIGITS = 13, DIGIT_SAMPLES = 256 };

static int decimal_digits(double value)
{
    double mantissa = fabs(value) > 1e-290 ? fabs(value) / pow(10, floor(log10(fabs(value)))) : 0;
    int digits = 1;
    for (; digits <= MOST_ROUNDED_DIGITS && fabs(mantissa - round(mantissa)) > 8 * DBL_EPSILON * mantissa;
         digits++)
        mantissa *= 10;
    return digits;
}

/* Data that was saved as float32, or with few digits, cannot be fitted more closely than that. The result is
 * the relative precision of the entries, or 0 if they have the precision of a double. */
static double rounding_of(const ths_matrix *matrix)
{
    size_t count = matrix->rows * matrix->columns;
    int digits = 0;
    bool single = true, whole = true;
    for (size_t i = 0; i < count; i += count / DIGIT_SAMPLES + 1) {
        double value = *matrix_at(matrix, i / matrix->columns, i % matrix->columns);
        digits = MAX(digits, decimal_digits(value));
        single &= fabs(value) < FLT_MAX && (double)(float)value == value;
        whole &= value == floor(value);
    }
    if (whole || digits < FEWEST_ROUNDED_DIGITS)
        return 0;
    return digits <= MOST_ROUNDED_DIGITS ? pow(10, 1 - digits) : single ? FLT_EPSILON : 0;
}

static double rounding_of_a(const struct recover_call *call)
{
    const ths_operator *a = call->implicit;
    if (call->matrix)
        return rounding_of(call->matrix);
    return a->starts && a->starts[a->columns]
               ? rounding_of(
                     &(ths_matrix){.data = (double *)a->values, .rows = a->starts[a->columns], .columns = 1})
               : 0;
}

/* With an intercept, b is centred, so its rounding grows relative to its norm. */
static ths_status load_b(struct recovery_state *self, const struct recover_call *call, double *mean)
{
    struct task *task = &self->task;
    const ths_matrix side = {.data = (double *)call->b, .rows = call->rows, .columns = 1};
    TRY(check_finite(&side, "b", task->job->error));
    double *b = arena_take(&self->arena, call->rows, sizeof(double)),
           whole_norm = vector_norm(call->b, task->map.rows);
    if (!b)
        return FAIL_MEMORY(task->job->error);
    task->b = memcpy(b, call->b, call->rows * sizeof(double));
    *mean = task->map.is_centred ? vector_centre(b, task->map.rows) : 0;
    task->norm = vector_norm(b, task->map.rows);
    if (task->norm <= 1e-14 * whole_norm)
        task->norm = 0;
    else if (task->norm < 1e-150)
        return FAIL(task->job->error, THS_ERROR_DATA, "b is under 1e-150; scale it up");
    task->rounding_of_a = rounding_of_a(call);
    task->rounding = fmax(task->rounding_of_a, rounding_of(&side));
    if (task->map.is_centred && task->norm > 0)
        task->rounding = fmax(task->rounding, 1e-15) * whole_norm / task->norm;
    return THS_OK;
}

static ths_status prepare(struct recovery_state *self, const struct recover_call *call, double *mean)
{
    struct task *task = &self->task;
    ths_error *error = task->job->error;
    bool is_centred = task->options.intercept;
    TRY(job_check_memory(task->job, size_from((double)blas_room(task->job->threads) +
                                              128.0 * (double)(call->rows + call->columns))));
    TRY(algebra_load(error));
    TRY(call->matrix ? map_of_matrix(&task->map, call->matrix, is_centred, &self->arena, error)
                     : map_of_operator(&task->map, call->implicit, is_centred, &self->arena, error));
    task->matrix = is_centred ? NULL : call->matrix;
    struct answer *answers[] = {&self->answer, &self->other};
    for (size_t i = 0; i < COUNT(answers); i++)
        *answers[i] = (struct answer){.x = arena_take(&self->arena, call->columns, sizeof(double)),
                                      .support = arena_take(&self->arena, call->columns, sizeof(int)),
                                      .errors = arena_take(&self->arena, call->columns, sizeof(double))};
    int capacity = working_set_capacity(task);
    if (!capacity)
        return FAIL(error, THS_ERROR_MEMORY, "needs more memory, and the limit is %zu MiB",
                    task->job->max_memory >> 20);
    if (self->arena.failed || !working_set_init(&self->set, task, capacity))
        return FAIL_MEMORY(error);
    return load_b(self, call, mean);
}

static const char *doubt_in_words(enum doubt doubt, const ths_recover_options *options)
{
    if (doubt == DOUBT_DEPENDENT)
        return "the answer is not stable enough to trust: its columns are nearly dependent, so the noise "
               "decides its values; take more telling measurements";
    if (doubt == DOUBT_RIVAL)
        return "the answer is not stable enough to trust: another support fits about as well; take more "
               "telling measurements";
    if (doubt == DOUBT_NONE)
        return NULL;
    if (options->sigma > 0)
        return "the answer is not sparse enough to trust; check sigma, take more measurements, or raise the "
               "restarts";
    return "the answer is not sparse enough to trust; if b is noisy give sigma auto, or else take more "
           "measurements, or raise the restarts";
}

static ths_recover_result *make_result(const struct recovery_state *self, const struct recover_call *call,
                                       double mean)
{
    const struct task *task = &self->task;
    const struct answer *answer = &self->answer;
    size_t steps = answer->history.count, count = (size_t)answer->count;
    ths_recover_result *result =
        alloc_zeroed(1, sizeof *result + (2 * steps + count) * sizeof(double) + count * sizeof(size_t));
    if (!result)
        return NULL;
    double *mus = (double *)(result + 1), *energies = mus + steps, *errors = energies + steps;
    size_t *support = (size_t *)(errors + count);
    for (size_t i = 0; i < steps; i++) {
        struct step_record record = ((const struct step_record *)answer->history.items)[i];
        mus[i] = record.mu;
        energies[i] = record.energy;
    }
    for (size_t k = 0; k < count; k++) {
        support[k] = (size_t)answer->support[k];
        errors[k] = answer->errors[support[k]];
    }
    *result = (ths_recover_result){
        .sparse = answer->doubt == DOUBT_NONE,
        .residual =
            task->norm > 0 ? sqrt(answer->misfit) * task->norm / vector_norm(call->b, task->map.rows) : 0,
        .restarts = answer->restarts,
        .support_count = count,
        .support = support,
        .steps = steps,
        .mu_by_step = mus,
        .energy_by_step = energies,
        .doubt = doubt_in_words(answer->doubt, &task->options),
        .sigma = task->options.sigma,
        .intercept = mean - vector_dot(task->map.means, answer->x, task->map.columns),
        .errors = task->options.sigma > 0 ? errors : NULL};
    return result;
}

static ths_status run(struct recovery_state *self, const struct recover_call *call,
                      ths_recover_result **result)
{
    struct task *task = &self->task;
    double mean;
    if (task->options.alpha > 0)
        task->options.sigma = sqrt(2 / task->options.alpha);
    task->options.alpha = 0;
    TRY(prepare(self, call, &mean));
    TRY(job_progress(task->job, 0));
    if (task->norm > 0 && task->options.estimate_sigma)
        TRY(recovery_estimate_sigma(self));
    if (task->norm > 0)
        TRY(recovery_solve(self, false));
    memcpy(call->x, self->answer.x, call->columns * sizeof(double));
    if (result)
        *result = make_result(self, call, mean);
    return !result || *result ? THS_OK : FAIL_MEMORY(task->job->error);
}

static ths_status recover(const struct recover_call *call, const ths_recover_options *options,
                          ths_recover_result **result, ths_error *error)
{
    struct job job;
    struct recovery_state self = {.task.job = &job};
    ths_recover_options_init(&self.task.options);
    if (options)
        self.task.options = *options;
    if (result)
        *result = NULL;
    TRY(check_call(call, &self.task.options, error));
    ths_matrix shape = {.rows = call->rows, .columns = call->columns};
    ths_status status =
        job_open(&job, &self.task.options.control, restarts_threads(&shape, &self.task.options), error);
    if (status == THS_OK)
        status = run(&self, call, result);
    job_close(&job);
    list_free(&self.answer.history);
    list_free(&self.other.history);
    arena_free(&self.set.arena);
    arena_free(&self.arena);
    return status;
}

ths_status ths_recover(const ths_matrix *a, const double *b, double *x, const ths_recover_options *options,
                       ths_recover_result **result, ths_error *error)
{
    return recover(&(struct recover_call){a, NULL, a ? a->rows : 0, a ? a->columns : 0, b, x}, options,
                   result, error);
}

ths_status ths_recover_operator(const ths_operator *a, const double *b, double *x,
                                const ths_recover_options *options, ths_recover_result **result,
                                ths_error *error)
{
    return recover(&(struct recover_call){NULL, a, a ? a->rows : 0, a ? a->columns : 0, b, x}, options,
                   result, error);
}
