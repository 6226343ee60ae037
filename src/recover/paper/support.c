#include "recover/paper/support.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

enum { COLUMNS_A_PRODUCT = 256 }; /* One matrix product tries this many columns, which bounds its memory. */

/* A column is not added if less than this share of its squared norm lies outside the support's span. */
#define LEAST_OUTSIDE_SPAN 1e-10

void support_init(struct support *self, const struct problem *problem, struct arena *arena)
{
    size_t m = (size_t)problem->q.rows;
    *self = (struct support){.problem = problem,
                             .columns = arena_take(arena, m, sizeof(int)),
                             .saved = arena_take(arena, m, sizeof(int)),
                             .values = arena_take(arena, m, sizeof(double)),
                             .basis = {arena_take(arena, m * m, sizeof(double)), problem->q.rows, 0},
                             .r_inverse = arena_take(arena, m * m, sizeof(double)),
                             .residual = arena_take(arena, m, sizeof(double)),
                             .work = arena_take(arena, m * QR_WORK, sizeof(double)),
                             .overlaps = arena_take(arena, m * COLUMNS_A_PRODUCT, sizeof(double)),
                             .gains = arena_take(arena, (size_t)problem->q.columns, sizeof(double))};
}

static void weigh(const struct support *self, const double *from, double *to)
{
    for (int i = 0; i < self->basis.rows; i++)
        to[i] = self->problem->s[i] * from[i];
}

void support_fit(struct support *self, const double *c)
{
    struct dense basis = dense_head(self->basis, self->count);
    for (int k = 0; k < self->count; k++)
        weigh(self, dense_column(self->problem->q, self->columns[k]), dense_column(basis, k));
    weigh(self, c, self->residual);
    bool independent = dense_orthonormalise(basis, self->r_inverse, self->work);
    if (self->count) {
        dense_apply_transposed(basis, self->residual, 1, 0, self->work);
        dense_apply(basis, self->work, -1, 1, self->residual);
        dense_apply((struct dense){self->r_inverse, self->count, self->count}, self->work, 1, 0,
                    self->values);
    }
    independent &= isfinite(vector_dot(self->values, self->values, self->count));
    self->misfit = independent ? vector_dot(self->residual, self->residual, basis.rows) : INFINITY;
}

/* Without column k the misfit grows by x_k^2 over the k-th diagonal entry of (R^T R)^-1. */
static int cheapest_drop(const struct support *self, double *loss)
{
    int cheapest = -1;
    *loss = INFINITY;
    for (int k = 0; k < self->count; k++) {
        double variance = 0;
        for (int j = k; j < self->count; j++)
            variance += square(self->r_inverse[(size_t)j * self->count + k]);
        if (square(self->values[k]) / variance < *loss) {
            *loss = square(self->values[k]) / variance;
            cheapest = k;
        }
    }
    return cheapest;
}

static void drop(struct support *self, int k)
{
    self->columns[k] = self->columns[--self->count];
    support_fit(self, self->problem->c);
}

/* A new column gains its squared product with the residual, over its squared norm outside the span. The
 * search overwrites the basis and the residual, so support_fit must follow. */
static int best_addition(struct support *self)
{
    struct dense q = self->problem->q, basis = dense_head(self->basis, self->count);
    for (int k = 0; k < self->count; k++)
        weigh(self, dense_column(basis, k), dense_column(basis, k));
    weigh(self, self->residual, self->residual);
    dense_apply_transposed(q, self->residual, 1, 0, self->gains);
    int best = -1;
    for (int j = 0; j < q.columns; j++) {
        if (j % COLUMNS_A_PRODUCT == 0)
            dense_inner_products(
                basis, (struct dense){dense_column(q, j), q.rows, MIN(COLUMNS_A_PRODUCT, q.columns - j)},
                self->overlaps);
        const double *overlap = self->overlaps + (size_t)(j % COLUMNS_A_PRODUCT) * self->count;
        weigh(self, dense_column(q, j), self->work);
        double whole = vector_dot(self->work, self->work, q.rows),
               outside_span = whole - vector_dot(overlap, overlap, self->count);
        self->gains[j] =
            outside_span > LEAST_OUTSIDE_SPAN * whole ? square(self->gains[j]) / outside_span : 0;
        if (self->gains[j] > (best < 0 ? 0 : self->gains[best]))
            best = j;
    }
    return best;
}

static void drop_all_cheap(struct support *self, double price)
{
    double loss;
    for (int k; isfinite(self->misfit) && (k = cheapest_drop(self, &loss)) >= 0 && loss < price;)
        drop(self, k);
}

void support_improve(struct support *self, double price, int most)
{
    drop_all_cheap(self, price);
    for (int moves = 0;
         moves < 2 * most && self->count < most && self->misfit > price / 100 && isfinite(self->misfit);
         moves++) {
        int count = self->count, added = best_addition(self);
        double cost = self->misfit + price * count;
        memcpy(self->saved, self->columns, (size_t)count * sizeof(int));
        if (added >= 0)
            self->columns[self->count++] = added;
        support_fit(self, self->problem->c);
        drop_all_cheap(self, price);
        if (self->misfit + price * self->count < cost - 1e-6 * price)
            continue;
        memcpy(self->columns, self->saved, (size_t)count * sizeof(int));
        self->count = count;
        support_fit(self, self->problem->c);
        break;
    }
}
