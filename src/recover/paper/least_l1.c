/* Mehrotra's interior point method solves the linear program
 *
 *   minimise w^T (u + v)   with   Q (u - v) = c,   u, v >= 0
 *
 * z holds u and then v, and t their dual slacks, w -+ Q^T y. Both start feasible and stay so. A start needs
 * only the sizes of the large entries, so a few digits are enough. */
#include "recover/paper/least_l1.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

/* These limits were set by judgement, between time and the start's accuracy. */
enum { MAX_ITERATIONS = 50 };
#define RELATIVE_GAP 5e-4 /* The method stops at a duality gap of this share of the L1 norm. */
#define STEP_SHARE 0.99   /* A step goes at most this share of the way to the boundary. */

struct program {
    struct dense q, scaled;
    int n;
    double *z, *t, *dz, *dt; /* Each holds 2 n values. */
    double *goal;            /* The goal is the wanted change in each product z t. */
    double *wide, *dy, *gram;
};

size_t least_l1_room(struct dense q)
{
    size_t m = (size_t)q.rows, n = (size_t)q.columns;
    return m * n + 11 * n + m + m * m;
}

static bool factor(struct program *self)
{
    for (int j = 0; j < self->n; j++) {
        double scale = sqrt(self->z[j] / self->t[j] + self->z[self->n + j] / self->t[self->n + j]);
        const double *from = dense_column(self->q, j);
        double *to = dense_column(self->scaled, j);
        for (int i = 0; i < self->q.rows; i++)
            to[i] = scale * from[i];
    }
    dense_gram_of_rows(self->scaled, self->gram);
    return cholesky_factor(self->gram, self->q.rows);
}

/* The direction solves t dz + z dt = goal, with Q (du - dv) = 0 and dt = -+ Q^T dy. */
static void find_direction(struct program *self)
{
    int n = self->n;
    for (int j = 0; j < n; j++)
        self->wide[j] = self->goal[n + j] / self->t[n + j] - self->goal[j] / self->t[j];
    dense_apply(self->q, self->wide, 1, 0, self->dy);
    cholesky_solve(self->gram, self->q.rows, self->dy);
    dense_apply_transposed(self->q, self->dy, 1, 0, self->dt + n);
    for (int j = 0; j < n; j++)
        self->dt[j] = -self->dt[n + j];
    for (int j = 0; j < 2 * n; j++)
        self->dz[j] = (self->goal[j] - self->z[j] * self->dt[j]) / self->t[j];
}

/* The result is the longest step, up to 1, that keeps the values positive. */
static double longest_step(const double *values, const double *changes, int count)
{
    double steepest = STEP_SHARE;
    for (int j = 0; j < count; j++)
        steepest = MAX(steepest, -changes[j] / values[j]);
    return STEP_SHARE / steepest;
}

static void iterate(struct program *self, double gap)
{
    int count = 2 * self->n;
    for (int j = 0; j < count; j++)
        self->goal[j] = -self->z[j] * self->t[j];
    find_direction(self);
    double primal = longest_step(self->z, self->dz, count), dual = longest_step(self->t, self->dt, count),
           predicted = 0;
    for (int j = 0; j < count; j++)
        predicted += (self->z[j] + primal * self->dz[j]) * (self->t[j] + dual * self->dt[j]);
    double centre = pow(predicted / gap, 3) * gap / count;
    for (int j = 0; j < count; j++)
        self->goal[j] += centre - self->dz[j] * self->dt[j];
    find_direction(self);
    primal = longest_step(self->z, self->dz, count);
    dual = longest_step(self->t, self->dt, count);
    for (int j = 0; j < count; j++) {
        self->z[j] += primal * self->dz[j];
        self->t[j] += dual * self->dt[j];
    }
}

void least_l1(const struct problem *problem, const double *weights, double *x, double *room,
              const atomic_bool *cancelled)
{
    int n = problem->q.columns, m = problem->q.rows;
    size_t size = (size_t)n;
    struct program self = {.q = problem->q, .n = n};
    double **pairs[] = {&self.z, &self.t, &self.dz, &self.dt, &self.goal};
    for (size_t i = 0; i < COUNT(pairs); i++, room += 2 * size)
        *pairs[i] = room;
    self.wide = room;
    self.scaled = (struct dense){room + size, m, n};
    self.dy = dense_column(self.scaled, n);
    self.gram = self.dy + m;
    dense_apply_transposed(problem->q, problem->c, 1, 0, x);
    double margin = vector_norm(x, n) / sqrt(n);
    for (int j = 0; j < n; j++) {
        self.z[j] = fmax(x[j], 0) + margin;
        self.z[n + j] = fmax(-x[j], 0) + margin;
        self.t[j] = self.t[n + j] = weights ? weights[j] : 1;
    }
    for (int i = 0; i < MAX_ITERATIONS && m < n && margin > 0 && !*cancelled; i++) {
        double gap = vector_dot(self.z, self.t, 2 * n), norm = 0;
        for (int j = 0; j < n; j++)
            norm += fabs(x[j] = self.z[j] - self.z[n + j]);
        if (!(gap > RELATIVE_GAP * norm) || !factor(&self))
            break;
        iterate(&self, gap);
    }
}
