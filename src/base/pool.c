#include "base/pool.h"

#include "base/alloc.h"
#include "base/machine.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

/* Waking a sleeper takes longer than most gaps between two runs, so a thread polls this often first. */
enum { POLLS = 2000 };

struct helper {
    struct pool *pool;
    pthread_t thread;
    int worker;
};

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_size_t unclaimed, unfinished;
    atomic_bool closing;
    /* Read only after a task is claimed, which keeps the run alive. */
    task_fn task;
    void *context;
    size_t count;
    int size;
    struct helper helpers[];
};

static bool has_news(struct pool *pool)
{
    return pool->unclaimed > 0 || pool->closing;
}

static bool has_finished(struct pool *pool)
{
    return pool->unfinished == 0;
}

static void wait_until(struct pool *pool, bool (*holds)(struct pool *))
{
    for (int i = 0; i < POLLS; i++) {
        if (holds(pool))
            return;
        sched_yield();
    }
    pthread_mutex_lock(&pool->lock);
    while (!holds(pool))
        pthread_cond_wait(&pool->changed, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static void announce(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

static void take_tasks(struct pool *pool, int worker)
{
    unsigned long state = denormals_flush();
    for (size_t left; (left = pool->unclaimed) > 0;) {
        if (!atomic_compare_exchange_weak(&pool->unclaimed, &left, left - 1))
            continue;
        pool->task(pool->context, pool->count - left, worker);
        if (--pool->unfinished == 0 && worker > 0)
            announce(pool);
    }
    denormals_restore(state);
}

static void *help(void *argument)
{
    struct helper *helper = argument;
    while (!helper->pool->closing) {
        take_tasks(helper->pool, helper->worker);
        wait_until(helper->pool, has_news);
    }
    return NULL;
}

struct pool *pool_create(int threads)
{
    struct pool *pool = alloc_zeroed(1, sizeof *pool + (size_t)threads * sizeof(struct helper));
    if (!pool)
        return NULL;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
    for (pool->size = 1; pool->size < threads; pool->size++) {
        struct helper *helper = &pool->helpers[pool->size];
        *helper = (struct helper){.pool = pool, .worker = pool->size};
        if (pthread_create(&helper->thread, NULL, help, helper) != 0)
            break;
    }
    return pool;
}

void pool_destroy(struct pool *pool)
{
    if (!pool)
        return;
    pool->closing = true;
    announce(pool);
    for (int i = 1; i < pool->size; i++)
        pthread_join(pool->helpers[i].thread, NULL);
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

int pool_size(const struct pool *pool)
{
    return pool->size;
}

void pool_run(struct pool *pool, size_t count, task_fn task, void *context)
{
    pool->task = task;
    pool->context = context;
    pool->count = count;
    pool->unfinished = count;
    pool->unclaimed = count;
    if (count > 1)
        announce(pool);
    take_tasks(pool, 0);
    wait_until(pool, has_finished);
}
