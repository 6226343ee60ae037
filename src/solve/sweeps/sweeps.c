#include "solve/sweeps/sweeps.h"

#include "base/util.h"
#include "solve/kernels.h"

/* A slab is the rows of one task. It must hold two cones of half sweeps. */
enum { SLAB_ROWS = 128 };
_Static_assert(SLAB_ROWS >= 4 * MAX_SWEEPS + 2 * TILE_ROWS, "the cones of a slab would share a tile");

/* A task needs this many tiles times sweeps to be worth another thread. */
enum { TILE_SWEEPS_A_TASK = 128 };

struct sweep_schedule {
    const struct sweeps *sweeps;
    struct row_steps steps;
    bool has_workspace_for_each_thread; /* Otherwise each task has one. */
};

/* Half sweep h covers the rows from top + h slope up to bottom - h slope. */
struct cone {
    ptrdiff_t top, bottom;
    int slope;
};

static bool has_work(const struct sweeps *sweeps, ptrdiff_t top, ptrdiff_t bottom)
{
    for (ptrdiff_t row = top / TILE_ROWS; row * TILE_ROWS < bottom; row++)
        if (sweeps->tiles->rows[row].count)
            return true;
    return false;
}

static float factor_of(const struct sweeps *sweeps, ptrdiff_t sweep)
{
    if (sweep == 0)
        return sweeps->first_factor;
    return sweep + 1 == sweeps->count ? sweeps->last_factor : sweeps->factor;
}

/* Runs all half sweeps in one pass down the rows, each one row behind the last, while the rows are in the
 * cache. */
static void sweep_cone(const struct sweep_schedule *schedule, struct cone cone, size_t task, int worker)
{
    const struct sweeps *sweeps = schedule->sweeps;
    struct row_steps steps = schedule->steps;
    size_t workspace = schedule->has_workspace_for_each_thread ? (size_t)worker : task;
    ptrdiff_t height = (ptrdiff_t)sweeps->field->shape.height, halves = 2 * (ptrdiff_t)sweeps->count;
    ptrdiff_t reach = cone.slope < 0 ? halves : 0;
    ptrdiff_t first = MAX(cone.top - reach, 0), end = MIN(cone.bottom + reach, height);
    if (!has_work(sweeps, first, end))
        return;
    for (ptrdiff_t front = cone.top; front < end + halves; front++) {
        for (ptrdiff_t h = 0; h < halves; h++) {
            ptrdiff_t y = front - h;
            if (y < MAX(cone.top + h * cone.slope, 0) || y >= MIN(cone.bottom - h * cone.slope, height))
                continue;
            struct half_sweep half = {(size_t)y, (int)(front % 2), sweeps->tiles->rows[y / TILE_ROWS],
                                      factor_of(sweeps, h / 2), sweeps->slack};
            if (half.cells.count)
                steps.relax(steps.context, half, workspace);
        }
        if (steps.leave && front - halves >= first)
            steps.leave(steps.context, (size_t)(front - halves), workspace);
    }
}

/* Slabs narrow as the sweeps go on, so that none needs its neighbour's progress. The wedges left between them
 * come second. */
static void sweep_slab(void *context, size_t slab, int worker)
{
    ptrdiff_t top = (ptrdiff_t)slab * SLAB_ROWS;
    sweep_cone(context, (struct cone){top, top + SLAB_ROWS, 1}, slab, worker);
}

static void sweep_wedge(void *context, size_t slab, int worker)
{
    ptrdiff_t border = (ptrdiff_t)slab * SLAB_ROWS;
    sweep_cone(context, (struct cone){border, border, -1}, slab, worker);
}

size_t sweeps_workspaces(size_t height, int threads)
{
    return MIN(divide_up(height, SLAB_ROWS) + 1, (size_t)threads);
}

void sweeps_schedule(const struct sweeps *sweeps, struct row_steps steps, struct job *job)
{
    size_t height = sweeps->field->shape.height, slabs = divide_up(height, SLAB_ROWS);
    struct sweep_schedule schedule = {sweeps, steps,
                                      sweeps_workspaces(height, job->threads) == (size_t)job->threads};
    size_t groups = sweeps->tiles->count * (size_t)sweeps->count / TILE_SWEEPS_A_TASK;
    pool_divide(job->pool, slabs, groups, sweep_slab, &schedule);
    pool_divide(job->pool, slabs + 1, groups, sweep_wedge, &schedule);
}

static void relax_row(void *context, struct half_sweep half, size_t workspace)
{
    (void)workspace;
    struct field *field = context;
    field->kernels->relax(field, half);
}

void sweeps_run(const struct sweeps *sweeps, struct job *job)
{
    sweeps_schedule(sweeps, (struct row_steps){relax_row, NULL, sweeps->field}, job);
}
