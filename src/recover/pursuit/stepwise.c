#include "recover/pursuit/stepwise.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

/* A column is not added if less than this share of its squared norm lies outside the support's span. */
#define LEAST_OUTSIDE_SPAN 1e-8

/* A gain under this share of an entry's price may be rounding, and is ignored. */
#define LEAST_GAIN 1e-4

enum { MOVES_A_COLUMN = 4 }; /* stepwise_improve stops after this many moves for each column of the set. */

bool stepwise_may_add(const struct stepwise *self, int column)
{
    return !self->is_in[column] && stepwise_at(self, column, column) > LEAST_OUTSIDE_SPAN;
}

void stepwise_sweep(struct stepwise *self, int column)
{
    double *own = dense_column(self->table, column), pivot = own[column], sign = self->is_in[column] ? -1 : 1;
    memcpy(self->pivots, own, (size_t)self->table.rows * sizeof(double));
    dense_add_outer(self->table, -1 / pivot, self->pivots);
    for (int j = 0; j <= self->size; j++)
        own[j] = dense_column(self->table, j)[column] = sign * self->pivots[j] / pivot;
    own[column] = -1 / pivot;
    self->is_in[column] = !self->is_in[column];
    self->count += self->is_in[column] ? 1 : -1;
}

/* As in Lawson and Hanson's method, the values go from the old towards the new until one is 0, and that entry
 * is dropped. */
static void drop_negatives(struct stepwise *self)
{
    double *old = self->old_values;
    for (;;) {
        int first = -1;
        double share = INFINITY;
        for (int i = 0; i < self->size; i++) {
            double value = stepwise_value(self, i);
            if (value < 0 && old[i] / (old[i] - value) < share) {
                share = old[i] / (old[i] - value);
                first = i;
            }
        }
        if (first < 0)
            return;
        for (int i = 0; i < self->size; i++)
            old[i] = fmax(0, old[i] + share * (stepwise_value(self, i) - old[i]));
        stepwise_sweep(self, first);
    }
}

void stepwise_move(struct stepwise *self, struct move move)
{
    for (int i = 0; self->nonnegative && i < self->size; i++)
        self->old_values[i] = fmax(0, stepwise_value(self, i));
    if (move.out >= 0)
        stepwise_sweep(self, move.out);
    if (move.in >= 0 && stepwise_may_add(self, move.in))
        stepwise_sweep(self, move.in);
    if (self->nonnegative)
        drop_negatives(self);
}

static struct move cheapest_drop(const struct stepwise *self)
{
    struct move best = {-1, -1, INFINITY};
    for (int i = 0; i < self->size; i++) {
        double loss = self->is_in[i] ? square(stepwise_value(self, i)) / -stepwise_at(self, i, i) : INFINITY;
        if (loss < best.change)
            best = (struct move){i, -1, loss};
    }
    return best;
}

struct move stepwise_best_swap(const struct stepwise *self, int out)
{
    const double *products = dense_column(self->table, self->size),
                 *shares = dense_column(self->table, MAX(out, 0));
    double precision = out < 0 ? 0 : -1 / shares[out], value = out < 0 ? 0 : products[out],
           loss = precision * square(value);
    struct move best = {out, -1, INFINITY};
    for (int j = 0; j < self->size; j++) {
        double outside_span = stepwise_at(self, j, j) + precision * square(shares[j]),
               product = products[j] + precision * shares[j] * value;
        bool is_allowed =
            !self->is_in[j] && outside_span > LEAST_OUTSIDE_SPAN && (product > 0 || !self->nonnegative);
        if (is_allowed && (loss - best.change) * outside_span < square(product))
            best = (struct move){out, j, loss - square(product) / outside_span};
    }
    return best;
}

static struct move best_of_swaps(const struct stepwise *self)
{
    struct move best = {-1, -1, INFINITY};
    for (int i = 0; i < self->size; i++) {
        struct move swap = self->is_in[i] && i != self->held ? stepwise_best_swap(self, i) : best;
        best = swap.change < best.change ? swap : best;
    }
    return best;
}

/* The cost is checked after the move, since a swap that makes another value negative can cost more than
 * predicted. */
static bool try_move(struct stepwise *self, struct move move)
{
    double cost = stepwise_cost(self), entries = (move.in >= 0) - (move.out >= 0),
           least_gain = LEAST_GAIN * self->price;
    if (!(move.change + self->price * entries < -least_gain))
        return false;
    stepwise_move(self, move);
    return stepwise_cost(self) < cost - least_gain || entries < 0;
}

void stepwise_improve(struct stepwise *self, bool swaps)
{
    for (int moves = 0; moves < MOVES_A_COLUMN * self->size; moves++) {
        bool has_moved = try_move(self, cheapest_drop(self)) ||
                         (self->count < self->most && try_move(self, stepwise_best_swap(self, -1))) ||
                         (swaps && try_move(self, best_of_swaps(self)));
        if (!has_moved)
            break;
    }
}

void stepwise_shift(struct stepwise *self)
{
    for (int moves = 0; moves < self->size && try_move(self, best_of_swaps(self));)
        moves++;
}

void stepwise_copy(struct stepwise *to, const struct stepwise *from)
{
    struct stepwise own = *to;
    *to = *from;
    to->table.values = memcpy(own.table.values, from->table.values,
                              (size_t)from->table.rows * (size_t)from->table.rows * sizeof(double));
    to->is_in = memcpy(own.is_in, from->is_in, (size_t)from->size * sizeof(bool));
}
