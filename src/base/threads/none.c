/* The pool of a build without threads: the caller runs every task. */
#include "base/alloc.h"
#include "base/cpu.h"
#include "base/pool.h"

struct pool {
    int size;
};

struct pool *pool_create(int threads)
{
    (void)threads;
    struct pool *pool = alloc_zeroed(1, sizeof *pool);
    if (pool)
        pool->size = 1;
    return pool;
}

void pool_destroy(struct pool *pool)
{
    alloc_free(pool);
}

int pool_size(const struct pool *pool)
{
    return pool->size;
}

void pool_run(struct pool *pool, size_t count, task_fn task, void *context)
{
    (void)pool;
    unsigned long state = denormals_flush();
    for (size_t i = 0; i < count; i++)
        task(context, i, 0);
    denormals_restore(state);
}

void pool_divide(struct pool *pool, size_t count, size_t most_groups, task_fn task, void *context)
{
    (void)most_groups;
    pool_run(pool, count, task, context);
}
