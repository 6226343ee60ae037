#include "solve/iterative/cycles.h"

#include "base/util.h"
#include "solve/iterative/sweeping.h"

#include <math.h>

/* A correction first reaches this many pixels beyond the hot tiles. Its cost was measured on 17 pictures and
 * settings. */
enum { FIRST_REACH = 16 };

/* After this many idle steps, the cycles reach further; once they cannot, they correct less. */
enum { MOST_IDLE_STEPS = 3 };

/* Once the residual is under SETTLED_RESIDUAL mu lambda / w, the remaining error cannot be taken for an edge.
 * One step takes at most MOST_SETTLING_CYCLES to get there. */
enum { SETTLED_RESIDUAL = 32, MOST_SETTLING_CYCLES = 12 };

/* A step takes up to `cycles` cycles while `share` of the tiles are hot. Later steps take fewer than the
 * first, since a running crack wastes what was solved around it. */
static const struct cycle_limit {
    int cycles;
    double share;
} first_limit = {3, 0.25}, later_limit = {2, 0.5};

/* After RUNNING_STEPS steps on flips, the flips count as a running crack. The cycles that chase it reach from
 * FIRST_CHASE to LAST_CHASE pixels, each CHASE_GROWTH times as far as the last. The chase was timed on a
 * phone photo of 12 megapixels at lambda 100,000, and on pictures with a large mask. */
enum { RUNNING_STEPS = 8, FIRST_CHASE = 32, CHASE_GROWTH = 4, LAST_CHASE = 512 };

/* Returns how far an error can reach, in pixels: over three smoothing radii it decays to a twentieth. */
static double widest_reach(const struct iterative *self)
{
    return 3 * sqrt(field_stiffness(self->field));
}

/* A cycle holds the pixels outside its area still. If the error reaches further, that only pushes the
 * residual out to the area's border, and the area must grow. Where it cannot, the coarse levels are
 * overshooting, and their share is lowered. But a late correction of an island can raise the residual a
 * thousandfold, and while that falls again nothing has failed. */
void cycles_adapt(struct iterative *self)
{
    const struct certificate *certificate = &self->certificate;
    bool pushed_out = 2 * certificate->newly_hot > certificate->hot_count;
    bool failing = self->idle_steps >= MOST_IDLE_STEPS && certificate->largest > FALL * self->last_residual;
    if (self->calm_steps == 0)
        self->reach = FIRST_REACH;
    else if ((pushed_out || failing) && (double)self->reach < widest_reach(self))
        self->reach *= 2;
    else if (failing && certificate->largest > fmax(2 * self->least_residual, self->last_residual))
        self->share = fmaxf(0.8F * self->share, 0.25F);
}

/* A hierarchy is built anew unless the last one covers the area around the seeds, and is under 1.5 times as
 * long and wide. */
static ths_status prepare_cycles(struct iterative *self, const struct tiles *seeds, size_t reach)
{
    tiles_spread(&self->area, seeds, divide_up(reach, CELL), divide_up(reach, TILE_ROWS));
    bool reusable = tiles_contain(&self->covered, &self->area) &&
                    9 * tiles_count(&self->covered) < 20 * tiles_count(&self->area);
    if (!reusable) {
        tiles_copy(&self->covered, &self->area);
        tiles_list_all(&self->covered, &self->work);
        TRY(hierarchy_build(&self->hierarchy, &self->work));
    }
    /* A correction leaves a kink where it ends. The sweeps go one tile further, and smooth that out. */
    tiles_grow(&self->area, &self->covered);
    tiles_list_all(&self->area, &self->work);
    return THS_OK;
}

/* Each cycle leaves about a tenth of the residual. A start that is far off takes several before the threshold
 * can be trusted. */
static int count_settling_cycles(const struct iterative *self)
{
    double settled = SETTLED_RESIDUAL * field_stiffness(self->field) * self->field->model.mu;
    double largest = self->certificate.largest;
    if (self->calm_steps > 0 || largest <= settled)
        return 1;
    return (int)fmin(2 + log10(largest / settled), MOST_SETTLING_CYCLES);
}

/* One flip would outdate the whole hierarchy, so the threshold waits while much of the picture needs it. */
static bool needs_another_cycle(struct iterative *self, int done)
{
    struct cycle_limit limit = self->started ? later_limit : first_limit;
    bool is_local = 2 * self->work.count <= field_tile_count(self->field);
    if (self->is_rough || is_local || done >= limit.cycles)
        return false;
    double times = fmax(1, ABOVE_FLOOR * self->floor);
    return certificate_sample(&self->certificate, &self->work, times, self->job) > limit.share;
}

static ths_status cycle(struct iterative *self)
{
    TRY(job_progress(self->job, 0));
    hierarchy_correct(&self->hierarchy, (struct correction){self->share, is_thorough(self)});
    return sweep_correction(self);
}

ths_status cycles_run(struct iterative *self)
{
    int least = count_settling_cycles(self);
    self->has_cycled = true;
    TRY(prepare_cycles(self, &self->certificate.hot, self->reach));
    for (int i = 0; i < least || needs_another_cycle(self, i); i++)
        TRY(cycle(self));
    return THS_OK;
}

void cycles_plan_chase(struct iterative *self, const struct tiles *flipped)
{
    if (++self->crack_steps < RUNNING_STEPS)
        return;
    tiles_copy(&self->tips, flipped);
    self->chase_reach = FIRST_CHASE;
}

ths_status cycles_chase(struct iterative *self)
{
    size_t reach = self->chase_reach;
    bool is_last = (double)(CHASE_GROWTH * reach) > fmin(widest_reach(self), LAST_CHASE);
    self->chase_reach = is_last ? 0 : CHASE_GROWTH * reach;
    TRY(prepare_cycles(self, &self->tips, reach));
    return cycle(self);
}
