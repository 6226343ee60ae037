#include "solve/sweeps.h"

#include "base/util.h"
#include "solve/kernels.h"

/* A slab is the rows of one task. It must hold two cones of half sweeps. */
enum { SLAB_ROWS = 128 };
_Static_assert(SLAB_ROWS >= 4 * MAX_SWEEPS, "the cones of a slab would meet");

/* Sweeps over a tile that pay for handing work to another thread. */
enum { TILE_SWEEPS_A_TASK = 128 };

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

static void relax_row(const struct sweeps *sweeps, size_t y, int parity, ptrdiff_t sweep)
{
    struct field *field = sweeps->field;
    size_t row = y / TILE_ROWS;
    if (sweeps->tiles->rows[row].count)
        field->kernels->relax(field, y, parity, sweeps->tiles->rows[row], factor_of(sweeps, sweep));
}

/* Runs all half sweeps in one pass down the rows, each one row behind the last, while the rows are in the
 * cache. Half sweep h covers the rows from top + h slope up to bottom - h slope. */
static void sweep_cone(const struct sweeps *sweeps, ptrdiff_t top, ptrdiff_t bottom, int slope)
{
    ptrdiff_t height = (ptrdiff_t)sweeps->field->shape.height, halves = 2 * (ptrdiff_t)sweeps->count;
    ptrdiff_t reach = slope < 0 ? halves : 0;
    if (!has_work(sweeps, MAX(top - reach, 0), MIN(bottom + reach, height)))
        return;
    for (ptrdiff_t front = top; front < bottom + 2 * halves; front++)
        for (ptrdiff_t h = 0; h < halves; h++) {
            ptrdiff_t y = front - h;
            if (y >= MAX(top + h * slope, 0) && y < MIN(bottom - h * slope, height))
                relax_row(sweeps, (size_t)y, (int)(front % 2), h / 2);
        }
}

/* Slabs narrow as the sweeps go on, so that none needs its neighbour's progress. The wedges left between them
 * come second. Together they give exactly what whole sweeps would. */
static void sweep_slab(void *context, size_t slab, int worker)
{
    (void)worker;
    sweep_cone(context, (ptrdiff_t)slab * SLAB_ROWS, (ptrdiff_t)(slab + 1) * SLAB_ROWS, 1);
}

static void sweep_wedge(void *context, size_t slab, int worker)
{
    (void)worker;
    sweep_cone(context, (ptrdiff_t)slab * SLAB_ROWS, (ptrdiff_t)slab * SLAB_ROWS, -1);
}

void sweeps_run(const struct sweeps *sweeps, struct job *job)
{
    struct sweeps context = *sweeps;
    size_t slabs = divide_up(sweeps->field->shape.height, SLAB_ROWS);
    size_t groups = sweeps->tiles->count * (size_t)sweeps->count / TILE_SWEEPS_A_TASK;
    pool_divide(job->pool, slabs, groups, sweep_slab, &context);
    pool_divide(job->pool, slabs + 1, groups, sweep_wedge, &context);
}
