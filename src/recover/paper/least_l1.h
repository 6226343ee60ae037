/* The start: the x of least weighted L1 norm with Q x = c. */
#pragma once

#include "recover/paper/problem.h"

/* In doubles. */
size_t least_l1_room(struct dense q);

/* `weights` may be null. Ends early, with a rougher x, once `cancelled` is set. */
void least_l1(const struct problem *problem, const double *weights, double *x, double *room,
              const atomic_bool *cancelled);
