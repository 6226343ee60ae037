/* Red-black over-relaxation on only those tiles whose residual is too large.
 *
 * The matrix A is an M-matrix with A 1 = w, so |residual| <= tol w everywhere proves |x - solution| <= tol.
 */
#include "base/alloc.h"
#include "base/util.h"
#include "solve/kernels.h"
#include "solve/solver.h"

#include <math.h>
#include <string.h>

/* A slab is the rows of one task. It must hold two cones of half sweeps. */
enum { SLAB_ROWS = 128, MAX_SWEEPS = 16 };

/* Above this the first step lets x settle, because the threshold would take its passing waves for edges. */
enum { LEAST_SETTLING_LAMBDA = 200 };

struct iterative {
    const struct field *field;
    double tol, far;
    int half_sweeps;    /* in a pass down the rows */
    int passes;         /* in the next step */
    size_t patience;    /* steps that one omega may take */
    size_t idle;        /* steps since omega changed */
    struct tiles hot;   /* residual above tol */
    struct cells *work; /* the hot tiles of each row */
    uint8_t *levels;    /* of each tile's residual */
    float *best_factors, *factors;
};

/* The optimal factor for a grid without cuts, whose Jacobi radius is 4 lambda / (w + 4 lambda). */
static float best_factor(double lambda, double weight)
{
    double radius = 4 * lambda / (weight + 4 * lambda);
    return (float)fmin(2 / (1 + sqrt(1 - radius * radius)), 1.9999);
}

static bool choose_factors(struct iterative *self)
{
    const struct field *field = self->field;
    size_t width = field->shape.width, height = field->shape.height;
    double lambda = field->lambda;
    float unweighted = best_factor(lambda, 1);
    for (size_t tile = 0; tile < field->cells * field->changed.rows; tile++)
        self->best_factors[tile] = unweighted;
    if (!field->shape.weighted)
        return true;

    double *row = alloc_zeroed(width + field->cells, sizeof(double));
    if (!row)
        return false;
    double *sums = row + width;
    for (size_t y = 0; y < height; y++) {
        field_get_row(field, PLANE_W, y, row);
        for (size_t x = 0; x < width; x++)
            sums[x / CELL] += row[x];
        if ((y + 1) % TILE_ROWS && y + 1 < height)
            continue;
        for (size_t cell = 0; cell < field->cells; cell++) {
            size_t pixels = (y % TILE_ROWS + 1) * MIN(CELL, width - cell * CELL);
            self->best_factors[y / TILE_ROWS * field->cells + cell] =
                best_factor(lambda, sums[cell] / (double)pixels);
            sums[cell] = 0;
        }
    }
    free(row);
    return true;
}

static double iterative_bytes(struct field_shape shape)
{
    return (double)shape.width * (double)shape.height / 8;
}

static ths_status iterative_open(struct solver *solver)
{
    const struct field *field = solver->field;
    if (field->lambda > MAX_ITERATIVE_LAMBDA)
        return FAIL(solver->job->error, THS_ERROR_DATA,
                    "a lambda over %g is beyond the iterative solver; raise mu or alpha, or give cholmod "
                    "about %zu MiB",
                    MAX_ITERATIVE_LAMBDA, divide_up(solver_bytes(THS_SOLVER_CHOLMOD, field->shape), 1 << 20));
    struct iterative *self = solver->state = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(solver->job->error);
    /* The error falls by a factor e in about `radius` sweeps. */
    double radius = sqrt(field->lambda / field->least_weight);
    int sweeps = (int)fmin(6 + radius / 4, MAX_SWEEPS);
    size_t rows = field->changed.rows, tiles = rows * field->cells;
    *self = (struct iterative){
        .field = field,
        .tol = solver->tol,
        .far = solver->tol * (field->shape.wide ? 1 : fmin(1 + radius / 6, 8)),
        .passes = field->lambda > LEAST_SETTLING_LAMBDA ? (int)(3 * sqrt(field->lambda) / sweeps) : 1,
        .half_sweeps = 2 * sweeps,
        .patience = (size_t)fmin(100 + 200 * radius / sweeps, 10000),
        .work = alloc_zeroed(rows, sizeof(struct cells)),
        .levels = alloc_zeroed(tiles, 1),
        .best_factors = alloc_zeroed(tiles, sizeof(float)),
        .factors = alloc_zeroed(tiles, sizeof(float))};
    if (!self->levels || !self->best_factors || !self->factors ||
        !tiles_init(&self->hot, field->cells, rows) || !self->work || !choose_factors(self))
        return FAIL_MEMORY(solver->job->error);
    return THS_OK;
}

static void iterative_close(void *state)
{
    struct iterative *self = state;
    tiles_free(&self->hot);
    free(self->work);
    free(self->levels);
    free(self->best_factors);
    free(self->factors);
    free(self);
}

/* Finds the hot tiles of one row of tiles. Over-relaxation keeps its momentum, and float's rounding, as a
 * large residual, so a tile that is nearly there finishes with plain Gauss-Seidel steps. */
static void measure_tiles(void *context, size_t row, int worker)
{
    (void)worker;
    struct iterative *self = context;
    const struct field *field = self->field;
    size_t first = row * field->cells, end = MIN((row + 1) * TILE_ROWS, field->shape.height);
    uint8_t *levels = self->levels + first, *hot = tiles_row(&self->hot, row);
    struct cells cells = tiles_list(&field->changed, row);
    if (!cells.count)
        return;
    memset(levels, 0, field->cells);
    for (size_t y = row * TILE_ROWS; y < end; y++)
        field->kernels->measure(field, y, cells, self->tol, self->far, levels);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        hot[cell] = levels[cell] != 0;
        self->factors[first + cell] =
            levels[cell] & RESIDUAL_FAR_ABOVE ? self->best_factors[first + cell] : 1;
    }
    self->work[row] = tiles_list(&self->hot, row);
}

static bool has_work(const struct iterative *self, ptrdiff_t top, ptrdiff_t bottom)
{
    for (ptrdiff_t row = top / TILE_ROWS; row * TILE_ROWS < bottom; row++)
        if (self->work[row].count)
            return true;
    return false;
}

/* Runs all half sweeps in one pass down the rows, each one row behind the last, while the rows are in the
 * cache. Half sweep h covers the rows from top + h slope up to bottom - h slope. */
static void sweep_cone(const struct iterative *self, ptrdiff_t top, ptrdiff_t bottom, int slope)
{
    const struct field *field = self->field;
    ptrdiff_t height = (ptrdiff_t)field->shape.height, reach = slope < 0 ? self->half_sweeps : 0;
    if (!has_work(self, MAX(top - reach, 0), MIN(bottom + reach, height)))
        return;
    for (ptrdiff_t front = top; front < bottom + 2 * self->half_sweeps; front++)
        for (ptrdiff_t h = 0; h < self->half_sweeps; h++) {
            ptrdiff_t y = front - h;
            if (y < MAX(top + h * slope, 0) || y >= MIN(bottom - h * slope, height))
                continue;
            size_t row = (size_t)y / TILE_ROWS;
            if (self->work[row].count)
                field->kernels->relax(field, (size_t)y, (int)(front % 2), self->work[row],
                                      self->factors + row * field->cells);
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

static ths_status iterative_step(struct solver *solver, bool flipped, enum outcome *outcome)
{
    struct iterative *self = solver->state;
    const struct field *field = self->field;
    pool_run(solver->job->pool, field->changed.rows, measure_tiles, self);
    self->idle = flipped ? 0 : self->idle + 1;
    if (tiles_count(&self->hot) == 0 || self->idle > self->patience) {
        *outcome = self->idle > self->patience ? OUTCOME_STALLED : OUTCOME_SOLVED;
        tiles_fill(&field->changed, false);
        return THS_OK;
    }
    size_t slabs = divide_up(field->shape.height, SLAB_ROWS);
    for (int pass = 0; pass < self->passes; pass++) {
        TRY(job_progress(solver->job, 0));
        pool_run(solver->job->pool, slabs, sweep_slab, self);
        pool_run(solver->job->pool, slabs + 1, sweep_wedge, self);
    }
    self->passes = 1;
    tiles_grow(&field->changed, &self->hot);
    *outcome = OUTCOME_IMPROVED;
    return THS_OK;
}

const struct solver_methods iterative_solver = {iterative_bytes, iterative_open, iterative_step,
                                                iterative_close};
