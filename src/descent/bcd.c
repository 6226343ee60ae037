#include "descent/bcd.h"

#include "base/util.h"
#include "solve/kernels.h"
#include "solve/solver.h"

#include <math.h>

/* Tiles that pay for handing their review to another thread. */
enum { TILES_A_TASK = 128 };

/* What follows a solver's step, on the tiles that it changed. */
struct review {
    const struct field *field;
    double mu;        /* of the threshold; 0 leaves omega as it is */
    double *energies; /* of each tile, or null */
};

static void review_tiles(void *context, size_t row, int worker)
{
    (void)worker;
    const struct review *review = context;
    const struct field *field = review->field;
    size_t end = MIN((row + 1) * TILE_ROWS, field->shape.height);
    struct cells cells = tiles_list(&field->changed, row);
    for (size_t y = row * TILE_ROWS; review->mu > 0 && cells.count && y < end; y++)
        field->kernels->threshold(field, y, cells, review->mu);
    if (!review->energies || !cells.count)
        return;
    double *energies = review->energies + row * field->cells;
    for (size_t i = 0; i < cells.count; i++)
        energies[cells.list[i]] = 0;
    for (size_t y = row * TILE_ROWS; y < end; y++)
        field->kernels->energy(field, y, cells, energies);
}

/* Whether a link flipped. */
static bool review_changes(struct review *review, struct job *job)
{
    const struct field *field = review->field;
    tiles_fill(&field->flipped, false);
    pool_divide(job->pool, field->changed.rows, tiles_count(&field->changed) / TILES_A_TASK, review_tiles,
                review);
    return tiles_count(&field->flipped) > 0;
}

void bcd_threshold_changed(const struct field *field, double mu, struct job *job)
{
    review_changes(&(struct review){.field = field, .mu = mu}, job);
}

void bcd_threshold(const struct field *field, struct job *job)
{
    tiles_fill(&field->changed, true);
    bcd_threshold_changed(field, field->model.mu, job);
}

static double total_energy(const struct review *review)
{
    double sum = 0;
    for (size_t tile = 0; tile < review->field->cells * review->field->changed.rows; tile++)
        sum += review->energies[tile];
    return sum;
}

static bool record_energy(const struct review *review, struct list *energies)
{
    double sum = total_energy(review);
    return list_append(energies, &sum, 1, sizeof sum);
}

ths_status bcd_energy(const struct field *field, double *energy, struct job *job)
{
    struct review review = {.field = field,
                            .energies = alloc_zeroed(field->cells * field->changed.rows, sizeof(double))};
    if (!review.energies)
        return FAIL_MEMORY(job->error);
    tiles_fill(&field->changed, true);
    review_changes(&review, job);
    *energy = total_energy(&review);
    free(review.energies);
    return THS_OK;
}

/* A guess at the share done: the tiles still at work fall about geometrically. */
static double share_done(const struct field *field, size_t steps)
{
    double working = (double)tiles_count(&field->changed) / (double)(field->cells * field->changed.rows);
    return (1 - sqrt(working)) * (double)steps / ((double)steps + 1);
}

static bool can_rescue(const struct descent *descent, const struct solver *solver)
{
    return descent->solver == THS_SOLVER_AUTO && solver->kind != THS_SOLVER_CHOLMOD &&
           solver_check(THS_SOLVER_CHOLMOD, NULL) == THS_OK &&
           solver_bytes(THS_SOLVER_CHOLMOD, solver->field->shape, solver->field->model, 1) <=
               solver->job->max_memory;
}

static ths_status descend(struct descent *descent, struct solver *solver, struct review *review)
{
    struct job *job = solver->job;
    ths_solver usual = descent->solver == THS_SOLVER_AUTO ? THS_SOLVER_ITERATIVE : descent->solver;
    ths_solver next = descent->transform_first ? THS_SOLVER_FFT : usual;
    for (bool flipped = true; descent->steps < descent->max_steps && !descent->converged; next = usual) {
        if (!solver->methods || next != solver->kind) {
            TRY(solver_open(solver, next));
            if (review->energies)
                review_changes(&(struct review){.field = review->field, .energies = review->energies}, job);
        }
        enum outcome outcome;
        TRY(solver->methods->step(solver, flipped, &outcome));
        flipped = review_changes(review, job);
        if (review->energies && !record_energy(review, descent->energies))
            return FAIL_MEMORY(job->error);
        descent->steps++;
        descent->converged = outcome == OUTCOME_SOLVED && !flipped;
        TRY(job_progress(job, share_done(solver->field, descent->steps)));
        if (outcome == OUTCOME_STALLED && can_rescue(descent, solver))
            usual = THS_SOLVER_CHOLMOD;
        else if (outcome == OUTCOME_STALLED && next == usual)
            break;
    }
    return THS_OK;
}

ths_status bcd_run(struct field *field, struct descent *descent, struct job *job)
{
    struct review review = {.field = field, .mu = descent->fixed_edges ? 0 : field->model.mu};
    if (descent->energies) {
        review.energies = alloc_zeroed(field->cells * field->changed.rows, sizeof(double));
        if (!review.energies)
            return FAIL_MEMORY(job->error);
    }
    struct solver solver = {.field = field, .job = job, .tol = descent->tol};
    descent->steps = 0;
    descent->converged = false;
    ths_status status = descend(descent, &solver, &review);
    descent->last_solver = solver.kind;
    solver_close(&solver);
    free(review.energies);
    return status;
}
