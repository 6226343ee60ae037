/* Runs every job in several threads at once, from a cold start, and then compares with a run alone. */
#include "support/jobs.h"

#include <pthread.h>

enum { THREADS = 4 };

static void *run_all(void *checksums)
{
    for (int job = 0; job < JOB_COUNT; job++) {
        ths_error error;
        if (run_job(job, (ths_control){.threads = 2}, (double *)checksums + job, &error) != THS_OK) {
            fprintf(stderr, "job %d: %s\n", job, error.message);
            abort();
        }
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    double together[THREADS][JOB_COUNT], alone[JOB_COUNT];
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, run_all, together[i]) != 0)
            return EXIT_FAILURE;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    run_all(alone);
    int differing = 0;
    for (int i = 0; i < THREADS; i++)
        for (int job = 0; job < JOB_COUNT; job++)
            differing += together[i][job] != alone[job];
    printf("%d of %d concurrent jobs differ from a run alone\n", differing, THREADS * JOB_COUNT);
    return differing ? EXIT_FAILURE : EXIT_SUCCESS;
}
