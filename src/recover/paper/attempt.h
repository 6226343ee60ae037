/* An attempt is one run of the paper's algorithm. Its outcome depends only on its number and the seed. */
#pragma once

#include "recover/paper/continuation.h"
#include "recover/paper/support.h"

struct attempt_plan {
    const struct problem *problem;
    const ths_recover_options *options;
    const double *start; /* The start is the x of least L1 norm. */
    const atomic_bool *cancelled;
};

struct attempt_verdict {
    bool sparse; /* The answer fits, with few enough entries to trust. */
    double cost; /* A lower cost is better. */
};

/* Each thread has one attempt. After a run, `descent` holds x, its large entries and its history. */
struct paper_attempt {
    struct continuation descent;
    struct support support;
    double *weights, *l1_room;
};

size_t attempt_bytes(const ths_matrix *a);

/* The caller checks arena->failed afterwards, and frees descent.history when done. */
void attempt_init(struct paper_attempt *attempt, const struct problem *problem, struct arena *arena);

/* The result is false if memory runs out. */
bool attempt_run(struct paper_attempt *attempt, const struct attempt_plan *plan, int number,
                 struct attempt_verdict *verdict);

/* The budget is the default number of restarts. */
int attempt_budget(const struct problem *problem);
