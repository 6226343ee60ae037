/* Multigrid on only those tiles whose residual is too large, and their surroundings. A step is one of three
 * things:
 *
 * - Sweeps alone, where lambda is so small against the weights that no coarse level would pay.
 * - A cycle: a correction from the coarse levels, and a few sweeps.
 * - Sweeps round the links that just flipped, while those are few. A crack runs on link by link, and each
 * link needs only its neighbourhood solved.
 */
#include "base/alloc.h"
#include "base/util.h"
#include "solve/certificate.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/solver.h"
#include "solve/sweeps/compact.h"

#include <math.h>

/* Up to this lambda / w, sweeps alone are the quicker. They stay so for longer if the tolerance is loose. */
enum { MOST_SHALLOW = 100, MOST_SHALLOW_IF_LOOSE = 300 };
#define LOOSE_TOL 0.01

enum { CYCLE_SWEEPS = 6, COMPACT_CYCLE_SWEEPS = 8, CRACK_SWEEPS = 8, ROUGH_SWEEPS = 9 };

/* Of over-relaxation: the best for errors that are one block long, and two. A cycle's last sweep damps what
 * the others have left of the finest errors, which count most in the residual. */
#define CYCLE_FACTOR 1.5F
#define CRACK_FACTOR 1.6F
#define DAMPING_FACTOR 1.1F

/* How far a correction goes beyond the hot tiles at first, in pixels. */
enum { FIRST_REACH = 16 };

/* A residual has fallen if it is under this share of an earlier one. */
#define FALL 0.9

/* Steps in which the residual reaches no new low. After the first number the cycles go further and then
 * correct less, and after the second the solver gives up. */
enum { WIDEN_AFTER = 3, GIVE_UP_AFTER = 60 };

/* For this many steps after a flip, hot tiles are not measured to the end, and cycles are not thorough. */
enum { TRUSTED_STEPS = 6 };

/* Where a cycle has reached this residual, in units of lambda mu, what it leaves cannot be taken for an edge.
 */
enum { SETTLED_RESIDUAL = 32, MOST_SETTLING_CYCLES = 12 };

/* A step takes up to so many cycles while this share of the tiles is hot. Later steps are warier than the
 * first: a running crack wastes what was solved around it. */
static const struct widespread {
    int cycles;
    double share;
} widespread_at_first = {3, 0.25}, widespread = {2, 0.5};

/* While most tiles have this many times the tolerance, a step of sweeps alone takes the most. That spares
 * passes through the memory for the threshold and the certificate. */
enum { FAR_OFF_FOR_SWEEPS = 4 };

/* The factor by which such a step is to lower the residual, unless its sweeps are compact. */
#define FULL_REDUCTION 1e4

/* While most tiles have this many times the tolerance, another such step will follow. */
enum { OUT_OF_REACH = 100 };

/* Solving a few tiles to the end would push their residual out to their neighbours, and those theirs. So the
 * last sweeps leave this share of the tolerance where it is. */
#define SLACK 0.5

/* A cycle leaves scattered tiles a little too hot, and the next would take in all their surroundings. While
 * under this share of the tiles is hot, sweeps with much slack go first. */
#define SCATTERED 0.2
#define PEAK_SLACK 0.8
enum { PEAK_SWEEPS = 8 };

/* A field that must be widened stays narrow while most tiles have this many times its floor. */
enum { ABOVE_FLOOR = 2 };

struct iterative {
    struct field *field;
    struct job *job;
    struct certificate certificate;
    struct tiles unchecked; /* where x has moved since the certificate was checked */
    struct tiles area;      /* what the step works on */
    struct tile_lists work;
    struct compact compact;
    double floor; /* solver_floor() in tolerances */
    bool started, is_rough;

    /* Since omega last changed. */
    int calm_steps;
    int idle_steps; /* since the residual last fell */
    double least_residual, last_residual;

    /* For cycles. */
    struct hierarchy hierarchy;
    struct tiles covered; /* by the hierarchy; none if omega has changed since */
    bool has_cycled;      /* since the peaks were last flattened */
    size_t reach;         /* beyond the hot tiles, in pixels */
    float share;          /* of the coarse correction that is taken */
};

static double iterative_bytes(struct field_shape shape, struct model model, double least_weight, int threads)
{
    double of_tiles = (double)shape.width * (double)shape.height / 8;
    double of_sweeps = compact_suits(shape, model_lambda(model)) ? compact_bytes(shape, threads) : 0;
    return of_tiles + of_sweeps +
           (model_lambda(model) / least_weight > MOST_SHALLOW ? hierarchy_bytes(shape, model) : 0);
}

static bool has_levels(const struct iterative *self)
{
    return field_stiffness(self->field) >
           (self->certificate.tol > LOOSE_TOL ? MOST_SHALLOW_IF_LOOSE : MOST_SHALLOW);
}

static bool is_thorough(const struct iterative *self)
{
    return self->calm_steps >= TRUSTED_STEPS;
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
    self->work.rows = alloc_zeroed(field->tile_rows, sizeof(struct cells));
    bool ready = self->work.rows && certificate_init(&self->certificate, field, solver->tol) &&
                 field_new_tiles(field, &self->unchecked) && field_new_tiles(field, &self->area) &&
                 field_new_tiles(field, &self->covered) &&
                 (!has_levels(self) || hierarchy_init(&self->hierarchy, field, solver->job));
    if (!ready)
        return FAIL_MEMORY(solver->job->error);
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
    free(self->work.rows);
    free(self);
}

/* The optimal factor for a grid without cuts, whose Jacobi radius is 4 lambda / (w + 4 lambda). */
static float best_factor(double stiffness)
{
    double radius = 4 * stiffness / (1 + 4 * stiffness);
    return (float)(2 / (1 + sqrt(1 - radius * radius)));
}

/* Whether most tiles have that many times the tolerance. */
static bool is_mostly_above(const struct iterative *self, double times)
{
    return 2 * certificate_count_above(&self->certificate, times) > field_tile_count(self->field);
}

/* Of the sweeps on the present work. A few tiles are mostly the odd places that 16 bits miss. */
static bool is_compact(const struct iterative *self)
{
    const struct field *field = self->field;
    return compact_suits(field->shape, field->lambda) && !is_thorough(self) &&
           2 * self->work.count >= field_tile_count(field);
}

static ths_status sweep(struct iterative *self, struct sweeps sweeps)
{
    if (is_compact(self))
        return compact_run(&self->compact, &sweeps);
    sweeps_run(&sweeps, self->job);
    return THS_OK;
}

/* At the best factor, each sweep multiplies the error by factor - 1. */
static int count_sweeps(const struct iterative *self, float factor, bool is_far_off)
{
    double reduction = is_compact(self) ? COMPACT_REDUCTION : FULL_REDUCTION;
    double when_far_off = self->is_rough ? ROUGH_SWEEPS : MAX_SWEEPS;
    double most = is_far_off ? when_far_off : 6 + sqrt(field_stiffness(self->field)) / 4;
    return (int)fmin(1 + log(reduction) / -log(factor - 1), most);
}

/* The first sweep of all is a plain one: over-relaxing a checkerboard would swing past the samples' range. A
 * compact step that may end the work damps its own rounding. */
static ths_status sweep_alone(struct iterative *self)
{
    float best = best_factor(field_stiffness(self->field));
    tiles_copy(&self->area, &self->certificate.hot);
    tiles_list_all(&self->area, &self->work);
    bool is_far_off = is_mostly_above(self, FAR_OFF_FOR_SWEEPS), compact = is_compact(self);
    bool damps = compact && (self->is_rough || !is_mostly_above(self, OUT_OF_REACH));
    return sweep(self, (struct sweeps){.field = self->field,
                                       .tiles = &self->work,
                                       .count = count_sweeps(self, best, is_far_off),
                                       .first_factor = self->started ? best : 1,
                                       .last_factor = damps ? DAMPING_FACTOR : best,
                                       .factor = best,
                                       .slack = is_far_off || compact ? 0 : SLACK * self->certificate.tol});
}

/* False if the flips are so many that a cycle is the better step. */
static bool follow_cracks(struct iterative *self, const struct tiles *flipped)
{
    struct field *field = self->field;
    tiles_spread(&self->area, flipped, 1, 1);
    tiles_list_all(&self->area, &self->work);
    if (self->work.count > field_tile_count(field) / 2)
        return false;
    struct sweeps sweeps = {field,        &self->work,  CRACK_SWEEPS,
                            CRACK_FACTOR, CRACK_FACTOR, .factor = CRACK_FACTOR};
    sweeps_run(&sweeps, self->job);
    return true;
}

/* A cycle holds the pixels outside its area still. If the error reaches further, that only pushes the
 * residual out to the area's border, and the area must grow. Where it cannot, the coarse levels are
 * overshooting. But a late correction of an island can raise the residual a thousandfold, and while that
 * falls again nothing has failed. */
static void adapt_cycles(struct iterative *self)
{
    const struct certificate *certificate = &self->certificate;
    double widest = 3 * sqrt(field_stiffness(self->field));
    bool pushed_out = 2 * certificate->newly_hot > certificate->hot_count;
    bool failing = self->idle_steps >= WIDEN_AFTER && certificate->largest > FALL * self->last_residual;
    if (self->calm_steps == 0)
        self->reach = FIRST_REACH;
    else if ((pushed_out || failing) && (double)self->reach < widest)
        self->reach *= 2;
    else if (failing && certificate->largest > fmax(2 * self->least_residual, self->last_residual))
        self->share = fmaxf(0.8F * self->share, 0.25F);
}

/* A hierarchy is built anew unless the last one covers the area, and is not much larger. */
static ths_status prepare_levels(struct iterative *self)
{
    tiles_spread(&self->area, &self->certificate.hot, divide_up(self->reach, CELL),
                 divide_up(self->reach, TILE_ROWS));
    bool reusable = tiles_contain(&self->covered, &self->area) &&
                    9 * tiles_count(&self->covered) < 20 * tiles_count(&self->area);
    if (reusable)
        return THS_OK;
    tiles_copy(&self->covered, &self->area);
    tiles_list_all(&self->covered, &self->work);
    return hierarchy_build(&self->hierarchy, &self->work);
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
    struct widespread limit = self->started ? widespread : widespread_at_first;
    bool is_local = 2 * self->work.count <= field_tile_count(self->field);
    if (self->is_rough || is_local || done >= limit.cycles)
        return false;
    double times = fmax(1, ABOVE_FLOOR * self->floor);
    return certificate_sample(&self->certificate, &self->work, times, self->job) > limit.share;
}

/* A correction leaves a kink where it ends. The sweeps go one tile further, and smooth that out. */
static ths_status run_cycles(struct iterative *self)
{
    struct field *field = self->field;
    int least = count_settling_cycles(self);
    self->has_cycled = true;
    TRY(prepare_levels(self));
    tiles_grow(&self->area, &self->covered);
    tiles_list_all(&self->area, &self->work);
    int sweep_count = is_compact(self) ? COMPACT_CYCLE_SWEEPS : CYCLE_SWEEPS;
    struct sweeps sweeps = {field,        &self->work,    sweep_count,
                            CYCLE_FACTOR, DAMPING_FACTOR, .factor = CYCLE_FACTOR};
    for (int i = 0; i < least || needs_another_cycle(self, i); i++) {
        TRY(job_progress(self->job, 0));
        hierarchy_correct(&self->hierarchy, (struct correction){self->share, is_thorough(self)});
        TRY(sweep(self, sweeps));
    }
    return THS_OK;
}

/* Narrow samples halve the work, so they serve while they can. What was measured on them proves nothing. */
static void widen_if_due(struct iterative *self)
{
    if (self->floor == 0 || (is_mostly_above(self, ABOVE_FLOOR * self->floor) && !is_thorough(self)))
        return;
    field_widen(self->field, self->job);
    self->floor = 0;
    certificate_check(&self->certificate, &self->field->all_tiles, is_thorough(self), self->job);
}

/* Spreads the peaks of the residual over their cooler neighbours. `moved` is set as by a step. */
static void flatten_peaks(struct iterative *self, struct tiles *moved)
{
    struct certificate *certificate = &self->certificate;
    self->has_cycled = false;
    if ((double)certificate->hot_count > SCATTERED * (double)field_tile_count(self->field))
        return;
    tiles_copy(&self->area, &certificate->hot);
    tiles_list_all(&self->area, &self->work);
    sweeps_run(&(struct sweeps){self->field, &self->work, PEAK_SWEEPS, CYCLE_FACTOR, CYCLE_FACTOR,
                                CYCLE_FACTOR, PEAK_SLACK * certificate->tol},
               self->job);
    tiles_grow(moved, &self->area);
    certificate_check(certificate, moved, is_thorough(self), self->job);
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
    if (flipped)
        tiles_fill(&self->covered, false);
    adapt_cycles(self);
    if (flipped && self->started && follow_cracks(self, flipped))
        return THS_OK;
    return run_cycles(self);
}

static ths_status iterative_step(struct solver *solver, const struct tiles *flipped, struct tiles *moved,
                                 enum outcome *outcome)
{
    struct iterative *self = solver->state;
    bool has_flips = tiles_count(flipped) > 0;
    self->last_residual = self->certificate.largest;
    self->calm_steps = has_flips ? 0 : self->calm_steps + 1;
    certificate_check(&self->certificate, &self->unchecked, is_thorough(self), self->job);
    widen_if_due(self);
    tiles_fill(moved, false);
    if (self->has_cycled && !has_flips)
        flatten_peaks(self, moved);
    judge_progress(self);

    if (self->certificate.hot_count == 0 || self->idle_steps > GIVE_UP_AFTER) {
        *outcome = self->certificate.hot_count ? OUTCOME_STALLED : OUTCOME_SOLVED;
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
