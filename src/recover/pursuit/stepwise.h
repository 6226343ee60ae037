/* This is stepwise regression within a working set of columns, by the sweep operator.
 *
 * The table starts as the inner products of the columns and b. Once the support is swept, the table holds:
 *   (j, j)  the squared norm outside the support's span, for a column j that is not in the support
 *   (j, b)  the product of column j with the residual
 *   (i, b)  the value of a column i of the support
 *   (i, i)  minus the variance of that value
 *   (i, j)  the coefficient of column i in the fit of column j
 *   (b, b)  the misfit */
#pragma once

#include "recover/algebra.h"

struct stepwise {
    struct dense table;    /* The last row and column belong to b. */
    int size, count, most; /* The support has `count` of the `size` columns, and may grow to `most`. */
    bool *is_in;
    int held; /* No swap takes this column out. The value -1 holds none. */
    bool nonnegative;
    double price;                /* Each entry adds this to the cost. */
    double *pivots, *old_values; /* Both are scratch. */
};

/* A move drops column `out` and adds column `in`, either of which may be -1. The misfit rises by `change`. */
struct move {
    int out, in;
    double change;
};

static inline double stepwise_at(const struct stepwise *self, int i, int j)
{
    return dense_column(self->table, i)[j];
}

static inline double stepwise_value(const struct stepwise *self, int i)
{
    return self->is_in[i] ? stepwise_at(self, self->size, i) : 0;
}

static inline double stepwise_cost(const struct stepwise *self)
{
    return stepwise_at(self, self->size, self->size) + self->price * self->count;
}

/* A column may be added if enough of it lies outside the support's span. */
bool stepwise_may_add(const struct stepwise *self, int column);

/* A sweep takes a column into the support, or out of the support. */
void stepwise_sweep(struct stepwise *self, int column);

/* If the values must not be negative, a move also drops the entries that would become negative. */
void stepwise_move(struct stepwise *self, struct move move);

/* The result puts the best column in the place of `out`. If `out` is -1, the result is the best addition. */
struct move stepwise_best_swap(const struct stepwise *self, int out);

/* stepwise_improve adds and drops single columns while that lowers the cost, and with `swaps` exchanges them
 * too. */
void stepwise_improve(struct stepwise *self, bool swaps);

/* stepwise_shift exchanges columns while that lowers the cost. */
void stepwise_shift(struct stepwise *self);

void stepwise_copy(struct stepwise *to, const struct stepwise *from);
