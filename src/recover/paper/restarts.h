/* The paper's algorithm on the whole of A, with restarts. */
#pragma once

#include "recover/task.h"

/* For a matrix of this shape. Its data may be null. */
size_t restarts_bytes(const ths_matrix *a, int threads);

/* The most threads that the restarts can use. */
size_t restarts_threads(const ths_matrix *a, const ths_recover_options *options);

/* Needs the task's matrix. Sets all of the answer but its errors. */
ths_status restarts_solve(const struct task *task, struct answer *answer);
