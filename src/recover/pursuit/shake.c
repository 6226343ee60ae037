#include "recover/pursuit/shake.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>

/* Two columns are nearly parallel if the cosine of their angle is over this in size. */
#define NEARLY_PARALLEL 0.9

/* A disturbance takes one of the NEIGHBOURS columns that are most like the chosen one. At most MOST_RIVALS
 * single swaps are tried as rivals. */
enum { NEIGHBOURS = 6, MOST_RIVALS = 16 };

bool shake_would_help(const struct stepwise *self, struct dense gram)
{
    for (int i = 0; i < self->size; i++)
        for (int j = 0; self->is_in[i] && j < self->size; j++)
            if (j != i && square(dense_column(gram, i)[j]) >
                              square(NEARLY_PARALLEL) * dense_column(gram, i)[i] * dense_column(gram, j)[j])
                return true;
    return false;
}

static int random_member(const struct stepwise *self, uint64_t *seed)
{
    int skipped = (int)(random_uniform(seed) * self->count), i = 0;
    while (!self->is_in[i] || skipped-- > 0)
        i++;
    return i;
}

/* Columns outside the support are ranked by how much of each the member alone explains. The result is the
 * column of this rank, or -1 if there is none. */
static int neighbour(const struct stepwise *self, int member, int rank)
{
    double limit = INFINITY;
    int found = -1;
    for (; rank >= 0; rank--) {
        double most = 0;
        for (int j = 0; j < self->size; j++) {
            double likeness = stepwise_may_add(self, j)
                                  ? square(stepwise_at(self, member, j)) / stepwise_at(self, j, j)
                                  : 0;
            if (likeness > most && likeness < limit) {
                most = likeness;
                found = j;
            }
        }
        limit = most;
    }
    return found;
}

/* A disturbance merges a random entry into the others, splits the entry, or moves it. The number of entries
 * then stays fixed while they settle. */
static void disturb(struct stepwise *self, uint64_t *seed)
{
    enum { MERGE, SPLIT, MOVE, KINDS };
    int member = random_member(self, seed), kind = (int)(random_uniform(seed) * KINDS);
    int other = neighbour(self, member, (int)(random_uniform(seed) * NEIGHBOURS));
    if (kind == SPLIT && self->count >= self->most)
        kind = MOVE;
    stepwise_move(self, (struct move){kind == SPLIT ? -1 : member, kind == MERGE ? -1 : other, 0});

    /* The others settle first, so that the disturbance is not simply undone. */
    self->held = kind == MERGE ? -1 : other;
    stepwise_shift(self);
    self->held = -1;
    stepwise_shift(self);
    stepwise_improve(self, true);
}

/* The result is the squared distance between two fits, or 0 if their costs differ by the margin or more. */
static double rival_distance(const struct stepwise *self, const struct stepwise *other, double margin)
{
    if (!(fabs(stepwise_cost(other) - stepwise_cost(self)) < margin))
        return 0;
    double distance = 0;
    for (int i = 0; i < self->size; i++)
        distance += square(stepwise_value(self, i) - stepwise_value(other, i));
    return distance;
}

static double furthest_by_a_swap(const struct stepwise *self, struct stepwise *spare, double margin)
{
    double furthest = 0;
    for (int i = 0, tried = 0; i < self->size && tried < MOST_RIVALS; i++) {
        struct move swap = self->is_in[i] ? stepwise_best_swap(self, i) : (struct move){.change = INFINITY};
        if (!(swap.change < margin))
            continue;
        stepwise_copy(spare, self);
        stepwise_move(spare, swap);
        furthest = fmax(furthest, rival_distance(self, spare, margin));
        tried++;
    }
    return furthest;
}

ths_status shake(struct stepwise *self, struct stepwise *spare, int count, double margin, uint64_t *seed,
                 double *rival, struct job *job)
{
    double furthest = 0, its_cost = INFINITY;
    for (int i = 0; i < count && self->count; i++) {
        TRY(job_progress(job, (double)i / count));
        stepwise_copy(spare, self);
        disturb(spare, seed);
        double distance = rival_distance(self, spare, margin);
        if (distance > furthest) {
            furthest = distance;
            its_cost = fmax(stepwise_cost(self), stepwise_cost(spare));
        }
        if (stepwise_cost(spare) < stepwise_cost(self) - LEAST_SHAKEN_GAIN * margin)
            stepwise_copy(self, spare);
        if (its_cost >= stepwise_cost(self) + margin)
            furthest = 0;
    }
    *rival = fmax(furthest, furthest_by_a_swap(self, spare, margin));
    return THS_OK;
}
