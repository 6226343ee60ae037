#include "base/job.h"

#include "base/platform.h"
#include "base/util.h"
#include "base/view_check.h"

int job_threads(const ths_control *control, size_t useful)
{
    if (useful <= 1)
        return 1;
    size_t wanted = (size_t)(control->threads > 0 ? control->threads : platform_cores());
    return (int)MIN(wanted, MIN(useful, MAX_THREADS));
}

ths_status job_open(struct job *job, const ths_control *control, size_t useful_threads, ths_error *error)
{
    *job = (struct job){.control = *control, .error = error, .stage = {0, 1}};
    TRY(CHECK_RESERVED(control->reserved, "control", error));
    if (control->threads < 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "threads must not be negative");
    size_t room = platform_address_room();
    job->max_memory = control->max_memory ? MIN(control->max_memory, room) : platform_memory();
    job->pool = pool_create(job_threads(control, useful_threads));
    if (!job->pool)
        return FAIL_MEMORY(error);
    job->threads = pool_size(job->pool);
    return THS_OK;
}

void job_close(struct job *job)
{
    pool_destroy(job->pool);
    job->pool = NULL;
}

ths_status job_check_memory(struct job *job, size_t bytes)
{
    if (bytes <= job->max_memory)
        return THS_OK;
    return FAIL(job->error, THS_ERROR_MEMORY, "needs about %zu MiB of memory, and the limit is %zu MiB%s",
                divide_up(bytes, 1 << 20), job->max_memory >> 20,
                bytes > platform_address_room() ? "; raise the limit on address space (ulimit -v)" : "");
}

struct stage stage_part(struct stage stage, double from, double to)
{
    double length = stage.to - stage.from;
    return (struct stage){stage.from + from * length, stage.from + to * length};
}

ths_status job_progress(struct job *job, double done)
{
    double overall = stage_part(job->stage, 0, done).to;
    job->reported = CLAMP(overall, job->reported, 1);
    if (!job->cancelled && job->control.progress && !job->control.progress(job->control.user, job->reported))
        job->cancelled = true;
    return job->cancelled ? FAIL(job->error, THS_ERROR_CANCELLED, "cancelled") : THS_OK;
}

struct watched {
    struct job *job;
    size_t count;
    atomic_size_t begun;
    task_fn task;
    void *context;
};

static void run_watched(void *context, size_t task, int worker)
{
    struct watched *run = context;
    size_t begun = run->begun++;
    if (worker == 0)
        job_progress(run->job, (double)begun / (double)run->count);
    if (!run->job->cancelled)
        run->task(run->context, task, worker);
}

ths_status job_run(struct job *job, size_t count, task_fn task, void *context)
{
    pool_divide(job->pool, count, count, run_watched, &(struct watched){job, count, 0, task, context});
    return job_progress(job, 1);
}
