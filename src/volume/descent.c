/* Sweeps of over-relaxation visit the rows beside those that last moved, and at a large lambda the coarse
 * levels correct x between them. A solve ends when every residual is within the tolerance times its weight,
 * which bounds the error of x. While links still change, a rough solve is enough. */
#include "volume/descent.h"

#include "solve/solver.h"
#include "volume/kernels.h"
#include "volume/levels.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A residual of this many times lambda mu leaves the differences right to a small part of mu. */
#define ROUGH_TOL 0.1

/* SWEEPS_A_CYCLE sweeps follow a correction, and over-relax by SMOOTHING_FACTOR. SWEEPS_FOR_FLIPS follow a
 * change of links. These three were chosen for time on noisy blocks, noisy balls and a stack of nuclei, at
 * lambda from 40 to 1,000,000. The other constants here were set by judgement. */
enum { SWEEPS_A_CYCLE = 5, SWEEPS_FOR_FLIPS = 2 };
#define SMOOTHING_FACTOR 1.4

/* Without levels, the links are set anew after this many sweeps, so that a cut that creeps does so while the
 * rest converges. The count was chosen on ten draws of noisy blocks, at lambda 40. */
enum { SWEEPS_A_STEP = 10 };

/* One task sweeps ROWS_A_BAND rows. A solve with fixed links and no levels gives up after MOST_SWEEPS. */
enum { ROWS_A_BAND = 64, MOST_SWEEPS = 100000 };

/* A cycle is idle unless it lowers the residual by the factor FALL. The solver gives up after GIVE_UP_AFTER
 * idle cycles. */
#define FALL 0.9
enum { GIVE_UP_AFTER = 40 };

/* A cycle on levels that fit the links leaves less than this share of the residual. */
#define SLOW_FALL 0.5

/* These flags tell what a row needs after it or a neighbour has changed. */
struct needs {
    bool has_changed; /* The row changed in its last turn. */
    bool sweep, threshold;
    bool fine_sweep; /* A rough sweep does not clear this flag. */
};

struct descending {
    const struct volume *volume;
    const struct volume_kernels *kernels;
    struct job *job;
    struct needs *rows;
    size_t colour;  /* The bands of this colour are being swept. */
    double *by_row; /* Each row leaves its energy here, or each line of blocks its residual. */
    double factor, tol;
    bool is_rough; /* The tolerance is not the final one. */

    struct volume_levels levels;
    bool are_levels_fresh; /* The links have not changed since the levels were built. */
    bool are_levels_slow;  /* The last cycle gained little. */
    size_t channel;        /* This channel is being corrected. */
    double share;          /* x moves by this share of a correction. */
    double last_residual;  /* This was the residual before the last cycle. */
    double least_residual; /* This is the least since the links changed. */
    int idle_cycles;
};

static void note_change(struct descending *self, size_t row)
{
    const struct volume *volume = self->volume;
    const size_t near[] = {row, row_before(volume, row, AXIS_Y), row_after(volume, row, AXIS_Y),
                           row_before(volume, row, AXIS_Z), row_after(volume, row, AXIS_Z)};
    for (size_t i = 0; i < COUNT(near); i++)
        self->rows[near[i]].sweep = self->rows[near[i]].threshold = self->rows[near[i]].fine_sweep = true;
}

static size_t bands_a_plane(const struct volume *volume)
{
    return divide_up(volume->height, ROWS_A_BAND);
}

/* Takes a band's rows in order, which memory delivers far faster than every second row. */
static void relax_band(void *context, size_t band, void *scratch)
{
    const struct descending *self = context;
    const struct volume *volume = self->volume;
    size_t z = band / bands_a_plane(volume), place = band % bands_a_plane(volume);
    if ((z + place) % 2 != self->colour)
        return;
    for (size_t y = place * ROWS_A_BAND; y < MIN((place + 1) * ROWS_A_BAND, volume->height); y++) {
        size_t row = z * volume->height + y;
        struct needs *needs = &self->rows[row];
        bool is_due = self->is_rough ? needs->sweep : needs->fine_sweep;
        needs->has_changed = is_due && self->kernels->relax(volume, row, self->factor, self->tol, scratch);
        needs->sweep = false;
        needs->fine_sweep &= self->is_rough;
    }
}

static void threshold_row(void *context, size_t row, void *scratch)
{
    const struct descending *self = context;
    struct needs *needs = &self->rows[row];
    needs->has_changed = needs->threshold && self->kernels->threshold(self->volume, row, scratch);
    needs->threshold = false;
}

/* `has_changed` is set if any row changed. */
static ths_status run_pass(struct descending *self, size_t tasks, row_step *step, bool *has_changed)
{
    TRY(rows_run(self->job, tasks, volume_scratch_bytes(self->volume), step, self));
    for (size_t row = 0, count = volume_rows(self->volume); row < count; row++)
        if (self->rows[row].has_changed) {
            note_change(self, row);
            self->rows[row].has_changed = false;
            *has_changed = true;
        }
    return THS_OK;
}

/* Bands of one colour share no link, so the result does not depend on which thread takes which. */
static ths_status sweep(struct descending *self, bool *has_moved)
{
    *has_moved = false;
    for (self->colour = 0; self->colour < 2; self->colour++)
        TRY(run_pass(self, self->volume->depth * bands_a_plane(self->volume), relax_band, has_moved));
    return THS_OK;
}

static void need_all(struct descending *self)
{
    for (size_t row = 0; row < volume_rows(self->volume); row++)
        self->rows[row].sweep = self->rows[row].threshold = self->rows[row].fine_sweep = true;
}

static bool has_levels(const struct volume *volume)
{
    return model_lambda(volume->model) / volume->least_weight > MOST_SHALLOW;
}

double volume_descent_bytes(const struct volume *volume)
{
    double x =
        (double)volume->width * (double)volume_rows(volume) * (double)volume->channels * sizeof(double);
    return x + (has_levels(volume) ? volume_levels_bytes(volume) : 0);
}

static ths_status sweep_until(struct descending *self, double tol, size_t most_sweeps, bool *is_solved)
{
    bool has_moved = true;
    self->tol = tol;
    for (size_t sweeps = 0; has_moved && sweeps < most_sweeps; sweeps++)
        TRY(sweep(self, &has_moved));
    *is_solved = !has_moved;
    return THS_OK;
}

/* A task has the rows of one line of blocks, so no two add to one target. */
static void gather_residuals(void *context, size_t task, void *scratch)
{
    const struct descending *self = context;
    const struct volume *volume = self->volume;
    const struct coarse_level *level = self->levels.all;
    size_t rows = (size_t)1 << level->shifts[AXIS_Y], planes = (size_t)1 << level->shifts[AXIS_Z],
           lines = divide_up(volume->height, rows), top = task % lines * rows, front = task / lines * planes;
    struct restriction restriction = {.first_row = front * volume->height + top,
                                      .rows = MIN(rows, volume->height - top),
                                      .planes = MIN(planes, volume->depth - front),
                                      .channel = self->channel,
                                      .nodes = self->levels.nodes,
                                      .targets = level_targets(level)};
    self->by_row[task] = self->kernels->restrict_residuals(volume, &restriction, scratch);
}

static void correct_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct descending *self = context;
    size_t width = self->volume->width;
    const double *values = level_values(self->levels.all);
    const uint32_t *nodes = self->levels.nodes + row * width;
    double *restrict x = self->volume->x + self->channel * volume_voxels(self->volume) + row * width,
                     share = self->share;
    for (size_t i = 0; i < width; i++)
        x[i] += share * values[nodes[i]];
}

/* Corrects each channel whose residual is over `tol`. `largest` receives the residual from before that. */
static ths_status correct(struct descending *self, double tol, double *largest)
{
    const struct volume *volume = self->volume;
    const struct coarse_level *level = self->levels.all;
    size_t tasks = divide_up(volume->height, (size_t)1 << level->shifts[AXIS_Y]) *
                   divide_up(volume->depth, (size_t)1 << level->shifts[AXIS_Z]);
    *largest = 0;
    for (self->channel = 0; self->channel < volume->channels; self->channel++) {
        double own = 0;
        memset(level_targets(level), 0, level_size(level) * sizeof(double));
        TRY(rows_run(self->job, tasks, volume_scratch_bytes(volume), gather_residuals, self));
        for (size_t task = 0; task < tasks; task++)
            own = MAX(own, self->by_row[task]);
        *largest = MAX(*largest, own);
        if (own <= tol)
            continue;
        volume_levels_solve(&self->levels);
        TRY(rows_run(self->job, volume_rows(volume), 0, correct_row, self));
    }
    return THS_OK;
}

/* If cycles do not lower the residual, the levels overshoot. A quarter of their correction cannot. */
static void judge_progress(struct descending *self, double residual)
{
    bool fell = residual < FALL * self->least_residual;
    self->are_levels_slow = residual > SLOW_FALL * self->last_residual;
    self->idle_cycles = fell ? 0 : self->idle_cycles + 1;
    if (self->idle_cycles > 1 && residual > 2 * self->least_residual)
        self->share = fmax(0.8 * self->share, 0.25);
    self->least_residual = fell ? residual : self->least_residual;
}

/* The levels are kept after a few flips, until they slow the cycles down. */
static ths_status provide_levels(struct descending *self)
{
    const struct volume *volume = self->volume;
    if (self->levels.count && (self->are_levels_fresh || !self->are_levels_slow))
        return THS_OK;
    self->are_levels_fresh = true;
    self->are_levels_slow = false;
    self->least_residual = INFINITY;
    double beside = volume_bytes(volume) + volume_descent_bytes(volume) - volume_levels_bytes(volume);
    return volume_levels_build(&self->levels, volume, beside, self->job);
}

/* Takes a cycle, and more until the residual is so low that the links can be trusted. */
static ths_status take_cycles(struct descending *self, double trusted, double tol, bool *is_solved)
{
    for (bool is_first = true; self->idle_cycles < GIVE_UP_AFTER; is_first = false) {
        double residual, enough = is_first ? tol : trusted;
        TRY(provide_levels(self));
        TRY(correct(self, enough, &residual));
        *is_solved = residual <= tol;
        if (!is_first)
            judge_progress(self, residual);
        if (residual <= enough)
            break;
        self->last_residual = residual;
        need_all(self);
        /* The next correction carries what is left anywhere into the voxels of least weight. */
        TRY(sweep_until(self, tol * self->volume->least_weight / 2, SWEEPS_A_CYCLE, &(bool){0}));
    }
    return THS_OK;
}

static void measure_row(void *context, size_t row, void *scratch)
{
    const struct descending *self = context;
    self->by_row[row] = self->kernels->energy(self->volume, row, scratch);
}

static ths_status add_energy(struct descending *self, struct list *energies)
{
    double sum = 0;
    TRY(rows_run(self->job, volume_rows(self->volume), volume_scratch_bytes(self->volume), measure_row,
                 self));
    for (size_t row = 0; row < volume_rows(self->volume); row++)
        sum += self->by_row[row];
    return list_append(energies, &sum, 1, sizeof sum) ? THS_OK : FAIL_MEMORY(self->job->error);
}

/* Moves x. Where links have just changed, only their surroundings are mended. */
static ths_status improve(struct descending *self, const struct descent *descent, bool has_flips,
                          bool *is_solved)
{
    const struct volume *volume = self->volume;
    double lambda = model_lambda(volume->model);
    /* Rounding keeps the residual above about lambda DBL_EPSILON / w, and 100 is a margin. */
    double fine = fmax(descent->tol, 100 * lambda * DBL_EPSILON / volume->least_weight),
           rough = fmax(fine, ROUGH_TOL * lambda * volume->model.mu);
    bool is_first = descent->steps == 0;
    self->is_rough = has_flips && !(has_levels(volume) && is_first);
    if (has_levels(volume) && !self->is_rough)
        return take_cycles(self, rough / volume->least_weight, fine, is_solved);
    size_t fine_sweeps = descent->fixed_edges ? MOST_SWEEPS : SWEEPS_A_STEP;
    TRY(sweep_until(self, has_flips ? rough : fine, has_flips ? SWEEPS_FOR_FLIPS : fine_sweeps, is_solved));
    *is_solved &= !has_flips;
    return THS_OK;
}

static ths_status descend(struct descending *self, struct descent *descent)
{
    struct stage stage = self->job->stage;
    bool has_flips = !descent->fixed_edges;
    need_all(self);
    descent->converged = false;
    for (descent->steps = 0;
         !descent->converged && descent->steps < descent->max_steps && self->idle_cycles < GIVE_UP_AFTER;
         descent->steps++) {
        double done = 1 - 10 / (10 + (double)descent->steps);
        bool is_solved;
        self->job->stage = stage_part(stage, done, done);
        TRY(improve(self, descent, has_flips, &is_solved));
        has_flips = false;
        if (!descent->fixed_edges)
            TRY(run_pass(self, volume_rows(self->volume), threshold_row, &has_flips));
        if (descent->energies)
            TRY(add_energy(self, descent->energies));
        self->are_levels_fresh &= !has_flips;
        self->least_residual = has_flips ? INFINITY : self->least_residual;
        descent->converged = is_solved && !has_flips;
    }
    return THS_OK;
}

/* Returns Young's optimal factor, from the rate of Jacobi's method on the smoothest error. */
static double best_factor(const struct volume *volume)
{
    double links = 0;
    for (enum axis axis = 0; axis < AXES; axis++)
        links += 2 * link_lambda(volume, axis) / volume->least_weight;
    return 2 / (1 + sqrt(1 - square(links / (1 + links))));
}

static struct descending solver_for(const struct volume *volume, double factor, struct arena *arena,
                                    struct job *job)
{
    size_t rows = volume_rows(volume);
    return (struct descending){volume,
                               volume_kernels_for(cpu_simd()),
                               job,
                               .rows = arena_take(arena, rows, sizeof(struct needs)),

                               .by_row = arena_take(arena, rows, sizeof(double)),
                               .factor = factor,
                               .share = 1};
}

ths_status volume_descend(const struct volume *volume, struct descent *descent, struct job *job)
{
    struct arena arena = {0};
    struct descending self =
        solver_for(volume, has_levels(volume) ? SMOOTHING_FACTOR : best_factor(volume), &arena, job);
    descent->last_solver = THS_SOLVER_ITERATIVE;
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : descend(&self, descent);
    volume_levels_free(&self.levels);
    arena_free(&arena);
    return status;
}

ths_status volume_sweep(const struct volume *volume, struct job *job)
{
    struct arena arena = {0};
    struct descending self = solver_for(volume, 1, &arena, job);
    if (!arena.failed)
        need_all(&self);
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : sweep_until(&self, 0, 1, &(bool){0});
    arena_free(&arena);
    return status;
}
