/* These functions run the paper's algorithm on the whole of A, with restarts. */
#pragma once

#include "recover/task.h"

/* The estimate needs only the shape of `a`, whose data may be null. */
size_t restarts_bytes(const ths_matrix *a, int threads);

/* The restarts can use at most this many threads. */
size_t restarts_threads(const ths_matrix *a, const ths_recover_options *options);

/* The task must have its matrix. Every field of the answer is set, except for the errors. */
ths_status restarts_solve(const struct task *task, struct answer *answer);
