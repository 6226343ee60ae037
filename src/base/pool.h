/* A team of threads that lives for one job and runs numbered tasks. */
#pragma once

#include <stddef.h>

struct pool;

/* `worker` is below pool_size(), and is 0 on the calling thread. Denormals are flushed in a task. */
typedef void (*task_fn)(void *context, size_t task, int worker);

/* Starts up to threads - 1 helpers: fewer if the system refuses them. Null if memory runs out. */
struct pool *pool_create(int threads);
void pool_destroy(struct pool *pool);
int pool_size(const struct pool *pool);

/* Runs tasks 0 to count - 1, starting them in order, and waits for them. */
void pool_run(struct pool *pool, size_t count, task_fn task, void *context);
