#include "base/pool.h"

#include "base/alloc.h"
#include "base/cpu.h"
#include "base/util.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

/* Waking a thread takes longer than most gaps between two runs, so it polls POLLS times before it sleeps.
 * More groups of tasks even out the work, but each costs an atomic exchange. Both were set by judgement. */
enum { POLLS = 2000, GROUPS_A_THREAD = 64 };

struct helper {
    struct pool *pool;
    pthread_t thread;
    int worker;
    /* pool_divide's share: the upper 32 bits hold the first group, and the lower the end. */
    _Atomic uint64_t share;
};

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_size_t unclaimed, unfinished;
    atomic_bool closing;
    /* A thread reads these only after claiming a task, which keeps the run alive. */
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
    alloc_free(pool);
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

struct divided {
    struct pool *pool;
    size_t count, group_size;
    task_fn task;
    void *context;
};

/* A share's owner takes its first group, and any other thread its last. Returns false if none is left. */
static bool take_group(struct helper *owner, bool own, size_t *group)
{
    for (uint64_t old = owner->share;;) {
        uint64_t first = old >> 32, end = old & UINT32_MAX;
        if (first == end)
            return false;
        *group = own ? first : end - 1;
        if (atomic_compare_exchange_weak(&owner->share, &old, own ? old + ((uint64_t)1 << 32) : old - 1))
            return true;
    }
}

static void take_groups(void *context, size_t turn, int worker)
{
    (void)turn;
    const struct divided *run = context;
    for (int i = 0; i < run->pool->size; i++) {
        struct helper *owner = &run->pool->helpers[(worker + i) % run->pool->size];
        for (size_t group; take_group(owner, i == 0, &group);)
            for (size_t task = group * run->group_size; task < MIN((group + 1) * run->group_size, run->count);
                 task++)
                run->task(run->context, task, worker);
    }
}

void pool_divide(struct pool *pool, size_t count, size_t most_groups, task_fn task, void *context)
{
    size_t threads = (size_t)pool->size;
    size_t group_size = divide_up(MAX(count, 1), CLAMP(most_groups, 1, GROUPS_A_THREAD * threads));
    uint64_t groups = divide_up(count, group_size);
    for (size_t i = 0; i < threads; i++)
        pool->helpers[i].share = divide_up(groups * i, threads) << 32 | divide_up(groups * (i + 1), threads);
    pool_run(pool, MIN(groups, threads), take_groups,
             &(struct divided){pool, count, group_size, task, context});
}
