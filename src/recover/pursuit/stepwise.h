/* Least squares on a support within a few hundred columns, by the sweep operator, and moves that make it
 * cheaper.
 *
 * The table starts as the products of the columns and b with each other. Once the support is swept, a column
 * j outside it has its square outside the support's span at (j, j), and its product with the residual at (j,
 * b). A column i inside it has its value at (i, b), minus its variance at (i, i), and its share in making j
 * at (i, j). The misfit is at (b, b). */
#pragma once

#include "recover/algebra.h"

struct stepwise {
    struct dense table;    /* b is its last row and column */
    int size, count, most; /* of the columns, of the support, and the support's limit */
    bool *is_in;
    int held; /* a column that no swap takes out; -1 if there is none */
    bool nonnegative;
    double price;                /* of an entry */
    double *pivots, *old_values; /* scratch */
};

/* Either column may be -1. The change is of the misfit. */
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

/* Whether enough of a column of norm 1 lies outside the support's span. */
bool stepwise_may_add(const struct stepwise *self, int column);

/* Takes a column into the support, or out of it. */
void stepwise_sweep(struct stepwise *self, int column);

/* Makes the move. Then, if the values must not be negative, drops those that would be. */
void stepwise_move(struct stepwise *self, struct move move);

/* The best column to take the place of one in the support. */
struct move stepwise_best_swap(const struct stepwise *self, int out);

/* Adds and drops single columns while that lowers the cost, and with `swaps` exchanges them too. */
void stepwise_improve(struct stepwise *self, bool swaps);

/* Exchanges columns while that lowers the cost. */
void stepwise_shift(struct stepwise *self);

void stepwise_copy(struct stepwise *to, const struct stepwise *from);
