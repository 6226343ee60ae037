#include "volume/moves.h"

#include "descent/bcd.h"
#include "volume/prices.h"

#include <math.h>

enum rung_choice { KEEP, TAKE_BEFORE, TAKE_AFTER, CHOICES };

/* A ribbon has up to WIDEST lines side by side. Its voxels at one place along it are a rung, and choose
 * together. A run of more than LONGEST_RUN rungs is split. Both limits were set by judgement. */
enum { LONGEST_RUN = 256, WIDEST = 16 };

/* Every second ribbon is moved at once, as on a chessboard, so the result does not depend on the threads. */
struct ribbon_pass {
    const struct volume *volume;
    enum axis along, across, rungs; /* The lines, the moves and the rungs run along these axes. */
    size_t width, parity;
    uint8_t *rung_links; /* At a rung's first voxel, these are the links that all its voxels have open. */
};

struct ribbon {
    const struct ribbon_pass *pass;
    size_t start, width;
    size_t steps[AXES];
    bool has_before, has_after; /* The ribbon has neighbours across. */
    bool has_left, has_right;   /* The rungs have neighbours beyond their ends. */
};

struct rung {
    size_t sources[CHOICES][WIDEST]; /* Each voxel would take the value of its source. */
    double costs[CHOICES];           /* The cheapest run that ends here in each choice has this cost. */
    uint8_t before[CHOICES];         /* That run made this choice at the rung before. */
    bool has[CHOICES];
};

static void gather_rung_links(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct ribbon_pass *pass = context;
    const struct volume *volume = pass->volume;
    size_t width = volume->width, step = volume_stride(volume, pass->rungs),
           side = volume_side(volume, pass->rungs);
    size_t place = row * width / step % side;
    if (place % pass->width)
        return;
    const uint8_t *links = volume->links + row * width;
    uint8_t *restrict common = memcpy(pass->rung_links + row * width, links, width);
    for (size_t line = 1; line < MIN(pass->width, side - place); line++)
        for (size_t i = 0; i < width; i++)
            common[i] &= links[line * step + i];
}

static bool is_cut_before(const struct ribbon *self, const uint8_t *links, size_t voxel)
{
    enum axis across = self->pass->across;
    return self->has_before && !(links[voxel - self->steps[across]] >> across & 1);
}

static bool is_cut_after(const struct ribbon *self, const uint8_t *links, size_t voxel)
{
    return self->has_after && !(links[voxel] >> self->pass->across & 1);
}

/* Returns false if no voxel of the rung lies beside a cut. */
static bool list_choices(const struct ribbon *self, size_t place, struct rung *rung)
{
    const struct ribbon_pass *pass = self->pass;
    const uint8_t *links = pass->volume->links;
    size_t voxel = self->start + place * self->steps[pass->along], step = self->steps[pass->across];
    bool has_before = is_cut_before(self, pass->rung_links, voxel),
         has_after = is_cut_after(self, pass->rung_links, voxel);
    if (!has_before && !has_after)
        return false;
    rung->has[KEEP] = true;
    rung->has[TAKE_BEFORE] = has_before;
    rung->has[TAKE_AFTER] = has_after;
    for (size_t i = 0; i < self->width; i++, voxel += self->steps[pass->rungs]) {
        rung->sources[KEEP][i] = voxel;
        rung->sources[TAKE_BEFORE][i] = voxel - is_cut_before(self, links, voxel) * step;
        rung->sources[TAKE_AFTER][i] = voxel + is_cut_after(self, links, voxel) * step;
    }
    return true;
}

/* Returns the cost of the links between the values at `ones` and those at `others` + `offset`. */
static double links_cost(const struct prices *prices, const size_t *ones, const size_t *others, size_t offset,
                         size_t count, enum axis axis)
{
    double cost = 0;
    for (size_t i = 0; i < count; i++)
        cost += price_of_link(prices, prices->x + ones[i], prices->x + (others[i] + offset), axis);
    return cost;
}

/* Returns the cost of a choice, without its links along the ribbon. */
static double own_cost(const struct ribbon *self, const struct prices *prices, const struct rung *rung,
                       enum rung_choice choice)
{
    const struct ribbon_pass *pass = self->pass;
    const size_t *voxels = rung->sources[KEEP], *sources = rung->sources[choice];
    size_t width = self->width, across = self->steps[pass->across], aside = self->steps[pass->rungs];
    double cost = links_cost(prices, sources, sources + 1, 0, width - 1, pass->rungs);
    for (size_t i = 0; i < width; i++)
        cost += price_of_misfit(prices, prices->x + sources[i], voxels[i]);
    cost += links_cost(prices, sources, voxels, 0 - across, self->has_before * width, pass->across);
    cost += links_cost(prices, sources, voxels, across, self->has_after * width, pass->across);
    cost += links_cost(prices, sources, voxels, 0 - aside, self->has_left, pass->rungs);
    return cost +
           links_cost(prices, sources + width - 1, voxels + width - 1, aside, self->has_right, pass->rungs);
}

/* Returns the last rung's best choice before these values, or before none if `count` is 0. Of equal costs the
 * first wins, which is KEEP. */
static uint8_t cheapest_way(const struct ribbon *self, const struct prices *prices, const struct rung *last,
                            const size_t *sources, size_t offset, size_t count, double *least)
{
    uint8_t best = KEEP;
    *least = INFINITY;
    for (enum rung_choice choice = KEEP; choice < CHOICES; choice++) {
        if (!last->has[choice])
            continue;
        double cost = last->costs[choice] +
                      links_cost(prices, last->sources[choice], sources, offset, count, self->pass->along);
        best = cost < *least ? (uint8_t)choice : best;
        *least = MIN(cost, *least);
    }
    return best;
}

/* The run has the rungs from place `first` on. The rungs before and after the run stay. */
static void move_run(const struct ribbon *self, const struct prices *prices, size_t first, struct rung *rungs,
                     size_t length)
{
    enum axis along = self->pass->along;
    size_t step = self->steps[along], width = self->width;
    for (struct rung *rung = rungs; rung < rungs + length; rung++)
        for (enum rung_choice choice = KEEP; choice < CHOICES; choice++) {
            if (!rung->has[choice])
                continue;
            if (rung > rungs)
                rung->before[choice] = cheapest_way(self, prices, rung - 1, rung->sources[choice], 0, width,
                                                    &rung->costs[choice]);
            else
                rung->costs[choice] = links_cost(prices, rung->sources[choice], rung->sources[KEEP], 0 - step,
                                                 first ? width : 0, along);
            rung->costs[choice] += own_cost(self, prices, rung, choice);
        }
    const struct rung *last = rungs + length - 1;
    bool has_next = first + length < volume_side(self->pass->volume, along);
    uint8_t choice =
        cheapest_way(self, prices, last, last->sources[KEEP], step, has_next ? width : 0, &(double){0});
    for (size_t place = length; place-- > 0; choice = rungs[place].before[choice])
        for (size_t i = 0; choice != KEEP && i < width; i++)
            prices_set_value(prices, rungs[place].sources[KEEP][i],
                             prices->x + rungs[place].sources[choice][i]);
}

static void move_ribbon(const struct ribbon *self, const struct prices *prices, struct rung *rungs)
{
    size_t length = 0, side = volume_side(self->pass->volume, self->pass->along);
    for (size_t place = 0; place < side; place++) {
        bool may_move = list_choices(self, place, &rungs[length]);
        length += may_move;
        if (length && (!may_move || length == LONGEST_RUN || place + 1 == side)) {
            move_run(self, prices, place + may_move - length, rungs, length);
            length = 0;
        }
    }
}

/* Moves half of the ribbons that lie at one place across. */
static void move_sheet(void *context, size_t place, void *scratch)
{
    const struct ribbon_pass *pass = context;
    const struct volume *volume = pass->volume;
    struct prices prices = prices_of(volume);
    struct ribbon ribbon = {pass, .has_before = place > 0,
                            .has_after = place + 1 < volume_side(volume, pass->across)};
    for (enum axis axis = 0; axis < AXES; axis++)
        ribbon.steps[axis] = volume_stride(volume, axis);
    size_t side = volume_side(volume, pass->rungs);
    for (size_t left = (place + pass->parity) % 2 * pass->width; left < side; left += 2 * pass->width) {
        ribbon.start = place * ribbon.steps[pass->across] + left * ribbon.steps[pass->rungs];
        ribbon.width = MIN(pass->width, side - left);
        ribbon.has_left = left > 0;
        ribbon.has_right = left + ribbon.width < side;
        move_ribbon(&ribbon, &prices, scratch);
    }
}

static ths_status move_across(struct ribbon_pass pass, struct job *job)
{
    const struct volume *volume = pass.volume;
    TRY(rows_run(job, volume_rows(volume), 0, gather_rung_links, &pass));
    for (; pass.parity < 2; pass.parity++)
        TRY(rows_run(job, volume_side(volume, pass.across), LONGEST_RUN * sizeof(struct rung), move_sheet,
                     &pass));
    return volume_threshold(volume, CLOSING_FACTOR, job);
}

ths_status volume_move_cuts(const struct volume *volume, bool as_ribbons, struct job *job)
{
    static const enum axis axes[AXES][AXES] = {
        {AXIS_X, AXIS_Y, AXIS_Z}, {AXIS_Y, AXIS_X, AXIS_Z}, {AXIS_X, AXIS_Z, AXIS_Y}};
    uint8_t *rung_links = alloc_bulk(volume_voxels(volume), 1);
    ths_status status = rung_links ? THS_OK : FAIL_MEMORY(job->error);
    for (int i = 0; status == THS_OK && i < AXES; i++)
        status = move_across((struct ribbon_pass){volume, axes[i][0], axes[i][1], axes[i][2],
                                                  .width = as_ribbons ? WIDEST : 1, .rung_links = rung_links},
                             job);
    alloc_free(rung_links);
    return status;
}
