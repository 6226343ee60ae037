/* A team of threads that lives for one job and runs numbered tasks. threads/posix.c makes one, and
 * threads/none.c does without. */
#pragma once

#include <stddef.h>

struct pool;

/* `worker` is below pool_size(), and is 0 on the calling thread. Denormals are flushed in a task. */
typedef void (*task_fn)(void *context, size_t task, int worker);

/* Starts up to threads - 1 helpers: fewer if the system refuses them. Returns null if memory runs out. */
struct pool *pool_create(int threads);
void pool_destroy(struct pool *pool);
int pool_size(const struct pool *pool);

/* Runs tasks 0 to count - 1, starting them in order, and waits for them. */
void pool_run(struct pool *pool, size_t count, task_fn task, void *context);

/* Runs tasks as pool_run does, but in any order, which suits a picture's rows. A thread starts on the same
 * share in every run, to find it in its own cache, and then helps the others. Tasks are handed out in at most
 * `most_groups` runs of neighbours; with fewer than two, no helper is woken. */
void pool_divide(struct pool *pool, size_t count, size_t most_groups, task_fn task, void *context);
