/* The iterative solver works only on those tiles whose residual is too large. This file chooses its steps. */
#include "base/alloc.h"
#include "base/util.h"
#include "solve/iterative/cycles.h"
#include "solve/iterative/sweeping.h"
#include "solve/solver.h"

/* With a tolerance above LOOSE_TOL of white, sweeps alone beat cycles up to this lambda / w. */
enum { MOST_SHALLOW_IF_LOOSE = 300 };
#define LOOSE_TOL 0.01

/* An error of one 8-bit level is visible. The residual bounds the error. */
#define VISIBLE_ERROR (1.0 / 255)

/* The solver gives up after this many idle steps. */
enum { GIVE_UP_AFTER = 60 };

static double iterative_bytes(struct field_shape shape, struct model model, double least_weight, int threads)
{
    double of_tiles = (double)shape.width * (double)shape.height / 8;
    return of_tiles + compact_bytes(shape, model_lambda(model), threads) +
           (model_lambda(model) / least_weight > MOST_SHALLOW ? hierarchy_bytes(shape, model) : 0);
}

static bool has_levels(const struct iterative *self)
{
    return field_stiffness(self->field) >
           (self->certificate.tol > LOOSE_TOL ? MOST_SHALLOW_IF_LOOSE : MOST_SHALLOW);
}

static ths_status iterative_open(struct solver *solver)
{
    struct field *field = solver->field;
    struct iterative *self = solver->state = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(solver->job->error);

    self->field = field;
    self->job = solver->job;
    self->is_rough = solver->is_rough;
    self->share = 1;
    self->floor = solver_floor(solver) / solver->tol;
    self->compact = (struct compact){.field = field, .job = solver->job};
    self->work.rows = alloc_zeroed(field->tile_rows, sizeof(struct cell_list));
    bool ready = self->work.rows && certificate_init(&self->certificate, field, solver->tol) &&
                 field_new_tiles(field, &self->unchecked) && field_new_tiles(field, &self->area) &&
                 field_new_tiles(field, &self->covered) && field_new_tiles(field, &self->tips) &&
                 (!has_levels(self) || hierarchy_init(&self->hierarchy, field, solver->job));
    if (!ready)
        return FAIL_MEMORY(solver->job->error);
    self->hierarchy.other_bytes = compact_bytes(field->shape, field->lambda, solver->job->threads);
    tiles_fill(&self->unchecked, true);
    return THS_OK;
}

static void iterative_close(void *state)
{
    struct iterative *self = state;
    compact_free(&self->compact);
    hierarchy_free(&self->hierarchy);
    certificate_free(&self->certificate);
    tiles_free(&self->unchecked);
    tiles_free(&self->area);
    tiles_free(&self->covered);
    tiles_free(&self->tips);
    alloc_free(self->work.rows);
    alloc_free(self);
}

/* 32-bit samples halve the work, so the field is widened as late as possible. Residuals measured before then
 * prove nothing. */
static void widen_if_due(struct iterative *self)
{
    if (self->floor == 0 || (is_mostly_above(self, ABOVE_FLOOR * self->floor) && !is_thorough(self)))
        return;
    field_widen(self->field, self->job);
    self->floor = 0;
    certificate_check(&self->certificate, &self->field->all_tiles, is_thorough(self), self->job);
}

/* Sets `moved` to the tiles in which x changes and their neighbours, as a step does. */
static void flatten_peaks(struct iterative *self, struct tiles *moved)
{
    self->has_cycled = false;
    if (!sweep_peaks(self))
        return;
    tiles_grow(moved, &self->area);
    certificate_check(&self->certificate, moved, is_thorough(self), self->job);
}

static void judge_progress(struct iterative *self)
{
    double residual = self->certificate.largest;
    bool fell = self->calm_steps <= TRUSTED_STEPS || residual < FALL * self->least_residual;
    self->idle_steps = fell ? 0 : self->idle_steps + 1;
    if (fell)
        self->least_residual = residual;
}

/* `flipped` is null if omega has not changed. */
static ths_status improve(struct iterative *self, const struct tiles *flipped)
{
    if (!has_levels(self))
        return sweep_alone(self);
    if (flipped) {
        tiles_fill(&self->covered, false);
        self->chase_reach = 0;
    }
    cycles_adapt(self);
    if (flipped && self->started && sweep_cracks(self, flipped)) {
        cycles_plan_chase(self, flipped);
        return THS_OK;
    }
    return self->chase_reach ? cycles_chase(self) : cycles_run(self);
}

static ths_status iterative_step(struct solver *solver, const struct tiles *flipped, struct tiles *moved,
                                 enum outcome *outcome)
{
    struct iterative *self = solver->state;
    bool has_flips = tiles_count(flipped) > 0;
    bool is_calm = !has_flips && !self->chase_reach;
    self->last_residual = self->certificate.largest;
    self->calm_steps = is_calm ? self->calm_steps + 1 : 0;
    if (has_flips) {
        tiles_grow(&self->area, flipped);
        tiles_add(&self->unchecked, &self->area);
    }
    certificate_check(&self->certificate, &self->unchecked, is_thorough(self), self->job);
    widen_if_due(self);
    tiles_fill(moved, false);
    if (self->has_cycled && is_calm)
        flatten_peaks(self, moved);
    judge_progress(self);

    if (self->certificate.hot_count == 0 || self->idle_steps > GIVE_UP_AFTER) {
        enum outcome stall = self->certificate.largest > VISIBLE_ERROR ? OUTCOME_LOST : OUTCOME_STALLED;
        *outcome = self->certificate.hot_count ? stall : OUTCOME_SOLVED;
        tiles_fill(&self->unchecked, false);
        return THS_OK;
    }
    TRY(improve(self, has_flips ? flipped : NULL));
    self->started = true;
    *outcome = OUTCOME_IMPROVED;
    tiles_grow(&self->unchecked, &self->area);
    tiles_add(moved, &self->unchecked);
    return THS_OK;
}

const struct solver_methods iterative_solver = {NULL, iterative_bytes, iterative_open, iterative_step,
                                                iterative_close};
