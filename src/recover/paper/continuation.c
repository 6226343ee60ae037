/* The x step in its m x m form needs M = I / alpha + mu^2/2 A2 A2^T for each omega. By Woodbury's identity
 * the matrix for all columns, I / alpha + mu^2/2 A A^T, gives the same x, and that matrix is diagonal in the
 * problem's basis. So with d^2 = s^2 / (s^2 + 2 / (alpha mu^2)), which is 1 without noise, the step is
 *
 *   z = argmin |d (c - Q z)|^2 over the large entries,        x = z + Q^T d^2 (c - Q z)
 *
 * In the weighted model an entry under its threshold with theta < 1 joins z, at the price z^2 theta^2 / (1 -
 * theta^2). */
#include "recover/paper/continuation.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* A stage is a run of BCD at one mu. The constants in this file are not the paper's, and were set by
 * judgement. */
enum { MAX_STAGES = 200, MAX_STEPS_A_STAGE = 50 };

/* The weighted model lowers theta on the t largest entries, where t is A's rank over this. The paper's r is
 * taken as 1, so the largest entry has theta near 1/e. */
enum { RANK_OVER_T = 4 };

#define RIDGE 1e-14         /* The diagonal grows by this share, to keep nearly dependent columns solvable. */
#define LAST_RESIDUAL 1e-10 /* Without noise, a residual under this share of |c| ends the descent. */

void continuation_init(struct continuation *self, const struct problem *problem, struct arena *arena)
{
    size_t m = (size_t)problem->q.rows, n = (size_t)problem->q.columns, most = m + m / RANK_OVER_T + 1;
    *self = (struct continuation){.problem = problem,
                                  .x = arena_take(arena, n, sizeof(double)),
                                  .large = arena_take(arena, n, sizeof(int)),
                                  .theta = arena_take(arena, n, sizeof(double)),
                                  .sizes = arena_take(arena, n, sizeof(double)),
                                  .gram = arena_take(arena, most * most, sizeof(double)),
                                  .z = arena_take(arena, most, sizeof(double)),
                                  .residual = arena_take(arena, m, sizeof(double)),
                                  .whitening = arena_take(arena, m, sizeof(double)),
                                  .explicit_columns = arena_take(arena, most, sizeof(int)),
                                  .block = {arena_take(arena, m * most, sizeof(double)), problem->q.rows, 0}};
}

static double size_of_rank(const struct continuation *self, int rank)
{
    int n = self->problem->q.columns;
    for (int j = 0; j < n; j++)
        self->sizes[j] = fabs(self->x[j]);
    return select_rank(self->sizes, (size_t)n, (size_t)(n - CLAMP(rank, 1, n)));
}

/* The i-th largest of the t largest entries gets theta = exp(-(t - i) / t), and the others get 1. */
static void set_theta(struct continuation *self, bool weighted)
{
    int n = self->problem->q.columns, t = weighted ? self->problem->q.rows / RANK_OVER_T : 0, count = 0;
    double least = t ? size_of_rank(self, t) : INFINITY;
    int *top = self->explicit_columns;
    for (int j = 0; j < n; j++) {
        self->theta[j] = 1;
        if (fabs(self->x[j]) > least)
            top[count++] = j;
    }
    for (int a = 0; a < count; a++) {
        int rank = 1;
        for (int b = 0; b < count; b++)
            rank += fabs(self->x[top[b]]) > fabs(self->x[top[a]]);
        self->theta[top[a]] = exp(-(double)(t - rank) / t);
    }
}

/* omega becomes H(x), unless that would make more than `most` entries large. The result tells whether omega
 * changed. */
static bool threshold(struct continuation *self, double mu, int most, bool *overflowed)
{
    int n = self->problem->q.columns, count = 0;
    bool changed = false;
    for (int j = 0; j < n; j++)
        count += ths_threshold(self->theta[j] * self->x[j], mu);
    *overflowed = count > most;
    if (*overflowed)
        return false;
    for (int j = 0, at = 0; j < n; j++)
        if (ths_threshold(self->theta[j] * self->x[j], mu)) {
            changed |= self->large[at] != j;
            self->large[at++] = j;
        }
    changed |= count != self->large_count;
    self->large_count = count;
    return changed;
}

/* The explicit columns are those of the large entries, followed by the others with theta < 1. */
static int list_explicit(struct continuation *self)
{
    int count = self->large_count;
    memcpy(self->explicit_columns, self->large, (size_t)count * sizeof(int));
    for (int j = 0, at = 0; j < self->problem->q.columns; j++)
        if (at < self->large_count && self->large[at] == j)
            at++;
        else if (self->theta[j] < 1)
            self->explicit_columns[count++] = j;
    return count;
}

/* The residual is left as d (c - Q z). The result is false if the system is singular. */
static bool solve_for_z(struct continuation *self, int count)
{
    const struct problem *problem = self->problem;
    struct dense block = dense_head(self->block, count);
    for (int k = 0; k < count; k++) {
        const double *from = dense_column(problem->q, self->explicit_columns[k]);
        double *to = dense_column(block, k);
        for (int i = 0; i < block.rows; i++)
            to[i] = self->whitening[i] * from[i];
    }
    for (int i = 0; i < block.rows; i++)
        self->residual[i] = self->whitening[i] * problem->c[i];
    dense_gram_of_columns(block, self->gram);
    for (int k = 0; k < count; k++) {
        double *diagonal = &self->gram[(size_t)k * count + k], theta = self->theta[self->explicit_columns[k]];
        *diagonal += k < self->large_count ? RIDGE * *diagonal : square(theta) / (1 - square(theta));
    }
    if (!cholesky_factor(self->gram, count))
        return false;
    dense_apply_transposed(block, self->residual, 1, 0, self->z);
    cholesky_solve(self->gram, count, self->z);
    dense_apply(block, self->z, -1, 1, self->residual);
    return true;
}

/* One x step sets x, and the energy of x and omega. The result is false if the large columns are
 * dependent. */
static bool step(struct continuation *self, double mu, double *energy, double *misfit)
{
    const struct problem *problem = self->problem;
    int m = problem->q.rows, count = list_explicit(self);
    for (int i = 0; i < m; i++)
        self->whitening[i] = problem->s[i] / sqrt(square(problem->s[i]) + square(problem->sigma / mu));
    if (!solve_for_z(self, count))
        return false;
    *misfit = vector_norm(self->residual, m);
    *energy = self->large_count + square(*misfit / mu) +
              (problem->sigma > 0 ? problem->outside / square(problem->sigma) : 0);
    for (int i = 0; i < m; i++)
        self->residual[i] *= self->whitening[i];
    dense_apply_transposed(problem->q, self->residual, 1, 0, self->x);
    for (int k = 0; k < count; k++) {
        double theta = self->theta[self->explicit_columns[k]];
        self->x[self->explicit_columns[k]] += self->z[k];
        *energy += k < self->large_count ? 0 : square(self->z[k] / mu * theta) / (1 - square(theta));
    }
    return true;
}

/* The paper's rule for mu keeps the large entries from outnumbering the rows. */
static double next_mu(const struct continuation *self, double mu, double rho)
{
    int spare = self->problem->q.rows + 1;
    double sum = 0;
    for (int j = 0; j < self->problem->q.columns; j++)
        if (ths_threshold(self->x[j], mu / rho))
            spare--;
        else
            sum += square(self->x[j]);
    return fmin(mu, fmax(mu / rho, sqrt(sum / MAX(spare, 1))));
}

/* A mu under the floor would let in the largest of the entries that noise alone gives. With few rows the x
 * step shrinks all small entries by about m / n, and the floor falls with them. */
static double floor_of_mu(const struct problem *problem, struct mu_schedule schedule)
{
    double shrinkage = fmin(1, 6 * square((double)problem->q.rows / problem->q.columns));
    return schedule.last_mu > 0 ? schedule.last_mu
                                : problem->sigma * sqrt(2 * log(problem->q.columns + 1) * shrinkage);
}

bool continuation_run(struct continuation *self, struct mu_schedule schedule, const atomic_bool *cancelled)
{
    const struct problem *problem = self->problem;
    double floor = floor_of_mu(problem, schedule),
           exact = LAST_RESIDUAL * vector_norm(problem->c, problem->q.rows);
    double mu = fmax(fmax(size_of_rank(self, schedule.first_rank), 1e-3 * size_of_rank(self, 1)),
                     fmax(floor, 1e-100));
    double misfit = INFINITY;
    self->history.count = 0;
    self->large_count = 0;
    for (int stage = 0; stage < MAX_STAGES && !*cancelled; stage++) {
        bool overflowed = false;
        set_theta(self, schedule.weighted);
        for (int i = 0; i < MAX_STEPS_A_STAGE &&
                        (threshold(self, mu, schedule.most_large, &overflowed) || (!i && !overflowed));
             i++) {
            struct step_record record = {mu, 0};
            if (!step(self, mu, &record.energy, &misfit))
                return true;
            if (!list_append(&self->history, &record, 1, sizeof record))
                return false;
        }
        if (overflowed || mu <= floor || (misfit <= exact && !(problem->sigma > 0)))
            break;
        /* The paper's rule can hold mu where it is before x is sparse, so mu falls by at least rho^(1/4). */
        mu = fmax(floor, fmin(next_mu(self, mu, schedule.rho), mu / pow(schedule.rho, 0.25)));
    }
    return true;
}
