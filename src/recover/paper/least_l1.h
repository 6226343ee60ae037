/* The paper's algorithm starts from the x of least weighted L1 norm with Q x = c. */
#pragma once

#include "recover/paper/problem.h"

/* least_l1 needs this many doubles as its `room`. */
size_t least_l1_room(struct dense q);

/* `weights` may be null. Once `cancelled` is set, the method ends early with a rougher x. */
void least_l1(const struct problem *problem, const double *weights, double *x, double *room,
              const atomic_bool *cancelled);
