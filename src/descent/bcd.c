#include "descent/bcd.h"

#include "base/alloc.h"
#include "base/util.h"
#include "solve/kernels.h"
#include "solve/solver.h"

#include <math.h>

/* A task needs this many tiles to be worth another thread. */
enum { TILES_A_TASK = 128 };

static void on_rows_of(const struct tiles *tiles, task_fn task, void *context, struct job *job)
{
    pool_divide(job->pool, tiles->rows, tiles_count(tiles) / TILES_A_TASK, task, context);
}

struct thresholding {
    struct field *field;
    const struct tiles *tiles;
    double mu;
    struct tiles *flipped; /* This gains the tiles in which a link changes. It may be null. */
};

static void threshold_tile_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct thresholding *self = context;
    size_t end = MIN((row + 1) * TILE_ROWS, self->field->shape.height);
    struct cell_list cells = tiles_list(self->tiles, row);
    uint8_t *flipped = self->flipped ? tiles_row(self->flipped, row) : NULL;
    for (size_t y = row * TILE_ROWS; cells.count && y < end; y++)
        self->field->kernels->threshold(self->field, y, cells, self->mu, flipped);
}

void bcd_threshold_tiles(struct field *field, const struct tiles *tiles, double mu, struct job *job)
{
    on_rows_of(tiles, threshold_tile_row, &(struct thresholding){field, tiles, mu, NULL}, job);
}

void bcd_threshold(struct field *field, struct job *job)
{
    bcd_threshold_tiles(field, &field->all_tiles, field->model.mu, job);
}

/* The energy is kept tile by tile, so that a step pays only for the tiles that it changed. */
struct tile_energies {
    const struct field *field;
    struct margins margins;
    double *energies; /* Each tile has one. */
    const struct tiles *outdated;
};

static void measure_tile_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct tile_energies *self = context;
    const struct field *field = self->field;
    struct cell_list cells = tiles_list(self->outdated, row);
    double *energies = self->energies + row * field->cells;
    for (size_t i = 0; i < cells.count; i++)
        energies[cells.list[i]] = 0;
    struct index_range columns = {self->margins.x, field->shape.width - self->margins.x};
    size_t end = MIN((row + 1) * TILE_ROWS, field->shape.height - self->margins.y);
    for (size_t y = MAX(row * TILE_ROWS, self->margins.y); cells.count && y < end; y++)
        field->kernels->energy(field, y, cells, columns, energies);
}

static double updated_energy(struct tile_energies *tile_energies, const struct tiles *outdated,
                             struct job *job)
{
    tile_energies->outdated = outdated;
    on_rows_of(outdated, measure_tile_row, tile_energies, job);
    double sum = 0;
    for (size_t tile = 0; tile < field_tile_count(tile_energies->field); tile++)
        sum += tile_energies->energies[tile];
    return sum;
}

ths_status bcd_energy(const struct field *field, struct margins margins, double *energy, struct job *job)
{
    struct tile_energies tile_energies = {field, margins,
                                          .energies = alloc_zeroed(field_tile_count(field), sizeof(double))};
    if (!tile_energies.energies)
        return FAIL_MEMORY(job->error);
    *energy = updated_energy(&tile_energies, &field->all_tiles, job);
    alloc_free(tile_energies.energies);
    return THS_OK;
}

/* The loop keeps this state from one step to the next. */
struct loop {
    struct descent *descent;
    struct solver solver;
    struct tiles moved, flipped;        /* The last step changed x in `moved`, and omega in `flipped`. */
    struct tile_energies tile_energies; /* These are kept only if `energies` is set. */
};

/* Estimates the share done, assuming that the count of active tiles falls geometrically. */
static double share_done(const struct loop *self)
{
    double working = (double)tiles_count(&self->moved) / (double)field_tile_count(self->solver.field);
    double steps = (double)self->descent->steps;
    return (1 - sqrt(working)) * steps / (steps + 1);
}

/* The exact solver takes over from one that stalls. If it would not fit into memory, a nearly right x is
 * kept; with a visibly wrong x, opening the exact solver gives the error. */
static bool needs_rescue(const struct descent *descent, const struct solver *solver, enum outcome outcome)
{
    if (descent->solver != THS_SOLVER_AUTO || solver->kind == THS_SOLVER_CHOLMOD ||
        solver_check(THS_SOLVER_CHOLMOD, NULL) != THS_OK)
        return false;
    return outcome == OUTCOME_LOST ||
           solver_bytes(THS_SOLVER_CHOLMOD, solver->field->shape, solver->field->model, 1,
                        solver->job->threads) <= solver->job->max_memory;
}

static ths_status record_energy(struct loop *self)
{
    struct job *job = self->solver.job;
    const struct tiles *outdated = self->descent->steps ? &self->moved : &self->solver.field->all_tiles;
    double energy = updated_energy(&self->tile_energies, outdated, job);
    return list_append(self->descent->energies, &energy, 1, sizeof energy) ? THS_OK : FAIL_MEMORY(job->error);
}

/* Solves for x from omega, and then sets omega from x. */
static ths_status take_step(struct loop *self, enum outcome *outcome)
{
    struct descent *descent = self->descent;
    struct solver *solver = &self->solver;
    TRY(solver->methods->step(solver, &self->flipped, &self->moved, outcome));
    tiles_fill(&self->flipped, false);
    struct thresholding thresholding = {solver->field, &self->moved, solver->field->model.mu, &self->flipped};
    if (!descent->fixed_edges)
        on_rows_of(&self->moved, threshold_tile_row, &thresholding, solver->job);
    if (descent->energies)
        TRY(record_energy(self));
    descent->steps++;
    descent->converged = *outcome == OUTCOME_SOLVED && tiles_count(&self->flipped) == 0;
    return job_progress(solver->job, share_done(self));
}

static ths_status descend(struct loop *self)
{
    const struct descent *descent = self->descent;
    struct solver *solver = &self->solver;
    ths_solver usual = descent->solver == THS_SOLVER_AUTO ? THS_SOLVER_ITERATIVE : descent->solver;
    ths_solver next = descent->transform_first ? THS_SOLVER_FFT : usual;
    tiles_fill(&self->flipped, true);
    for (; descent->steps < descent->max_steps && !descent->converged; next = usual) {
        if (!solver->methods || next != solver->kind)
            TRY(solver_open(solver, next));
        enum outcome outcome;
        TRY(take_step(self, &outcome));
        bool has_stalled = outcome == OUTCOME_STALLED || outcome == OUTCOME_LOST;
        if (has_stalled && needs_rescue(descent, solver, outcome))
            usual = THS_SOLVER_CHOLMOD;
        else if (has_stalled && next == usual)
            break;
    }
    return THS_OK;
}

ths_status bcd_run(struct field *field, struct descent *descent, struct job *job)
{
    struct loop self = {descent,
                        {.field = field, .job = job, .tol = descent->tol, .is_rough = descent->is_rough},
                        .tile_energies.field = field};
    if (descent->energies)
        self.tile_energies.energies = alloc_zeroed(field_tile_count(field), sizeof(double));
    descent->steps = 0;
    descent->converged = false;
    bool ready = (self.tile_energies.energies || !descent->energies) && field_new_tiles(field, &self.moved) &&
                 field_new_tiles(field, &self.flipped);
    ths_status status = ready ? descend(&self) : FAIL_MEMORY(job->error);
    descent->last_solver = self.solver.kind;
    solver_close(&self.solver);
    tiles_free(&self.moved);
    tiles_free(&self.flipped);
    alloc_free(self.tile_energies.energies);
    return status;
}
