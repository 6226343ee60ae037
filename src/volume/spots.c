#include "descent/bcd.h"
#include "descent/search/plan.h"
#include "volume/moves.h"
#include "volume/prices.h"

#include <string.h>

/* A spot has at most this many voxels. The limit, set by judgement, keeps its list on the stack. */
enum { LARGEST_SPOT = 4096 };

/* A misfit may still join a spot, and a member is in the current spot. */
enum voxel_mark { FITS, MISFIT, MEMBER };

struct spots {
    const struct volume *volume;
    struct prices prices;
    uint8_t *marks;
    size_t members[LARGEST_SPOT], count;
    double *sums, *kept, weight; /* These hold the weighted data and the seed's old x, by channel. */
};

/* Returns the voxel across a link, or the same voxel at the volume's face. `way` is twice the axis, plus 1
 * for the far side. */
static size_t neighbour_of(const struct volume *volume, size_t voxel, int way)
{
    size_t stride = volume_stride(volume, way / 2), side = volume_side(volume, way / 2),
           place = voxel / stride % side;
    return way % 2 ? voxel + (place + 1 < side) * stride : voxel - (place > 0) * stride;
}

static double distance_to_mean(const struct spots *self, size_t voxel)
{
    double size = 0;
    for (size_t c = 0; c < self->prices.channels; c++)
        size += square(self->sums[c] / self->weight - self->prices.b[c * self->prices.voxels + voxel]);
    return self->prices.weights ? self->prices.weights[voxel] * size : size;
}

static void join(struct spots *self, size_t voxel)
{
    double weight = self->prices.weights ? self->prices.weights[voxel] : 1;
    self->marks[voxel] = MEMBER;
    self->members[self->count++] = voxel;
    self->weight += weight;
    for (size_t c = 0; c < self->prices.channels; c++)
        self->sums[c] += weight * self->prices.b[c * self->prices.voxels + voxel];
}

/* Takes in each neighbouring misfit whose data is nearer to the spot's mean than to its own x. */
static void grow(struct spots *self)
{
    for (size_t i = 0; i < self->count; i++)
        for (int way = 0; way < 2 * AXES && self->count < LARGEST_SPOT; way++) {
            size_t next = neighbour_of(self->volume, self->members[i], way);
            if (self->marks[next] == MISFIT &&
                distance_to_mean(self, next) < price_of_misfit(&self->prices, self->prices.x + next, next))
                join(self, next);
        }
}

/* Returns the spot's energy with its own x, or with all its voxels at `value`. An inner link is met from both
 * ends. */
static double cost_of(const struct spots *self, const double *value)
{
    const struct prices *prices = &self->prices;
    double cost = 0;
    for (size_t i = 0; i < self->count; i++) {
        size_t voxel = self->members[i];
        const double *own = value ? value : prices->x + voxel;
        cost += price_of_misfit(prices, own, voxel);
        for (int way = 0; way < 2 * AXES; way++) {
            size_t next = neighbour_of(self->volume, voxel, way);
            double share = self->marks[next] == MEMBER ? (value ? 0 : 0.5) : (value ? NEW_CUT_PRICE : 1);
            cost += share * price_of_link(prices, own, prices->x + next, way / 2);
        }
    }
    return cost;
}

/* The seed's x holds the mean while it is tried. */
static void try_spot(struct spots *self, size_t seed)
{
    const struct prices *prices = &self->prices;
    double *value = prices->x + seed;
    self->count = 0;
    self->weight = 0;
    memset(self->sums, 0, prices->channels * sizeof *self->sums);
    join(self, seed);
    grow(self);
    double old_cost = cost_of(self, NULL);
    for (size_t c = 0; c < prices->channels; c++) {
        self->kept[c] = value[c * prices->voxels];
        value[c * prices->voxels] = self->sums[c] / self->weight;
    }
    bool pays = cost_of(self, value) < old_cost;
    for (size_t c = 0; !pays && c < prices->channels; c++)
        value[c * prices->voxels] = self->kept[c];
    for (size_t i = 0; i < self->count; i++) {
        self->marks[self->members[i]] = FITS;
        if (pays)
            prices_set_value(prices, self->members[i], value);
    }
}

static void mark_misfits(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct spots *self = context;
    const struct volume *volume = self->volume;
    double least = LEAST_MISFIT * model_kappa(volume->model) * (double)volume->channels;
    for (size_t voxel = row * volume->width; voxel < (row + 1) * volume->width; voxel++)
        self->marks[voxel] = price_of_misfit(&self->prices, volume->x + voxel, voxel) > least ? MISFIT : FITS;
}

static ths_status find_all(struct spots *self, struct job *job)
{
    uint8_t *marks = self->marks, *end = marks + volume_voxels(self->volume);
    TRY(rows_run(job, volume_rows(self->volume), 0, mark_misfits, self));
    for (const uint8_t *at = marks; (at = memchr(at, MISFIT, (size_t)(end - at))); at++)
        try_spot(self, (size_t)(at - marks));
    return volume_threshold(self->volume, CLOSING_FACTOR, job);
}

ths_status volume_find_spots(const struct volume *volume, struct job *job)
{
    struct arena arena = {0};
    struct spots self = {volume, prices_of(volume), arena_take(&arena, volume_voxels(volume), 1),
                         .sums = arena_take(&arena, volume->channels, sizeof(double)),
                         .kept = arena_take(&arena, volume->channels, sizeof(double))};
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : find_all(&self, job);
    arena_free(&arena);
    return status;
}
