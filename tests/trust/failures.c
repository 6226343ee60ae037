/* A sanitizer build also shows that none of these failures leaks. */
#include "support/failing.h"
#include "support/jobs.h"

#include <criterion/criterion.h>

Test(failures, each_allocation_in_turn)
{
    for (int job = 0; job < JOB_COUNT; job++)
        for (long n = 1;; n++) {
            ths_error error = {0};
            double checksum;
            fail_allocation(n);
            ths_status status = run_job(job, (ths_control){.threads = 1}, &checksum, &error);
            bool failed = allocation_has_failed();
            fail_allocation(0);
            cr_assert_eq(status, failed ? THS_ERROR_MEMORY : THS_OK, "job %d, allocation %ld", job, n);
            if (!failed)
                break;
            cr_assert(error.status == status && *error.message);
        }
}

struct watcher {
    long calls_left;
    double done;
};

static bool watch(void *user, double done)
{
    struct watcher *watcher = user;
    cr_assert(done >= watcher->done && done <= 1 && watcher->calls_left > 0);
    watcher->done = done;
    return --watcher->calls_left > 0;
}

Test(failures, cancelling_at_each_callback)
{
    for (int job = 0; job < JOB_COUNT; job++)
        for (long n = 1;; n++) {
            struct watcher watcher = {n, 0};
            ths_error error = {0};
            double checksum;
            ths_status status = run_job(job, (ths_control){.threads = 2, .progress = watch, .user = &watcher},
                                        &checksum, &error);
            cr_assert_eq(status, watcher.calls_left ? THS_OK : THS_ERROR_CANCELLED, "job %d, call %ld", job,
                         n);
            cr_assert(error.status == status && (n > 1 || status != THS_OK));
            if (status == THS_OK)
                break;
        }
}

Test(failures, the_memory_limit_refuses_every_job)
{
    double checksum;
    for (int job = 0; job < JOB_COUNT; job++)
        cr_assert_eq(run_job(job, (ths_control){.max_memory = 500}, &checksum, NULL), THS_ERROR_MEMORY,
                     "job %d", job);
}
