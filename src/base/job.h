/* What every stage of a library call shares: threads, the memory limit, progress and the error. */
#pragma once

#include "base/error.h"
#include "base/pool.h"

#include <stdatomic.h>

enum { MAX_THREADS = 1024 };

/* A stage is an interval of the whole job's progress, which runs from 0 to 1. */
struct stage {
    double from, to;
};

struct job {
    struct pool *pool;
    int threads;
    size_t max_memory;
    ths_error *error;
    ths_control control;
    struct stage stage; /* job_progress maps 0 to 1 onto this interval. */
    double reported;
    atomic_bool cancelled;
};

/* Returns the number of threads that `control` asks for, but no more than `useful`. */
int job_threads(const ths_control *control, size_t useful);

ths_status job_open(struct job *job, const ths_control *control, size_t useful_threads, ths_error *error);
void job_close(struct job *job);

/* Refuses work that needs more than the job's memory limit. */
ths_status job_check_memory(struct job *job, size_t bytes);

/* Reports how much of the current stage is done, on the calling thread. Fails once the job is cancelled. */
ths_status job_progress(struct job *job, double done);

/* Returns the part of `stage` between the fractions `from` and `to`. */
struct stage stage_part(struct stage stage, double from, double to);

/* Runs long tasks as pool_divide does, and reports them as the current stage. Cancelling skips those not yet
 * begun. */
ths_status job_run(struct job *job, size_t count, task_fn task, void *context);
