/* One numbered try at a problem. Its outcome depends on the number and the seed, and on nothing else. */
#pragma once

#include "recover/paper/continuation.h"
#include "recover/paper/support.h"

struct plan {
    const struct problem *problem;
    const ths_recover_options *options;
    const double *start; /* the x of least L1 norm */
    const atomic_bool *cancelled;
};

struct verdict {
    bool sparse; /* it fits, with few enough entries to trust */
    double cost; /* lower is better */
};

/* One thread's state. After a run, `descent` holds x, its large entries and its history. */
struct attempt {
    struct continuation descent;
    struct support support;
    double *weights, *l1_room;
};

size_t attempt_bytes(const ths_matrix *a);

/* Check the arena afterwards. Free descent.history when done. */
void attempt_init(struct attempt *attempt, const struct problem *problem, struct arena *arena);

/* False if memory runs out. */
bool attempt_run(struct attempt *attempt, const struct plan *plan, int number, struct verdict *verdict);

/* How many restarts are worth their time on this problem. */
int attempt_budget(const struct problem *problem);
