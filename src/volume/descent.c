/* The solves are by over-relaxation, on the rows beside those that last moved. They end when every residual
 * is within the tolerance times its weight, which bounds the error of x. While links still change, a rough
 * solve is enough. */
#include "volume/descent.h"

#include "volume/kernels.h"
#include "volume/pieces.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Of the bound on a rough solve's error, over lambda mu. */
#define ROUGH_TOL 0.1

enum { ROWS_A_TASK = 32, MOST_SWEEPS = 100000, SWEEPS_A_LEVELLING = 100 };

/* What a row needs, since it or a neighbour changed. */
struct needs {
    bool has_changed; /* in its last turn */
    bool sweep, threshold;
};

struct solver {
    const struct volume *volume;
    const struct volume_kernels *kernels;
    struct job *job;
    struct needs *rows;
    size_t *listed, count; /* the rows of the next pass */
    double *energies;      /* by row */
    double factor, tol;
};

static void note_change(struct solver *self, size_t row)
{
    const struct volume *volume = self->volume;
    const size_t near[] = {row, row_before(volume, row, AXIS_Y), row_after(volume, row, AXIS_Y),
                           row_before(volume, row, AXIS_Z), row_after(volume, row, AXIS_Z)};
    for (size_t i = 0; i < COUNT(near); i++)
        self->rows[near[i]].sweep = self->rows[near[i]].threshold = true;
}

static void relax_rows(void *context, size_t task, void *scratch)
{
    const struct solver *self = context;
    for (size_t i = task * ROWS_A_TASK; i < MIN(self->count, (task + 1) * ROWS_A_TASK); i++)
        self->rows[self->listed[i]].has_changed =
            self->kernels->relax(self->volume, self->listed[i], self->factor, self->tol, scratch);
}

static void threshold_rows(void *context, size_t task, void *scratch)
{
    const struct solver *self = context;
    for (size_t i = task * ROWS_A_TASK; i < MIN(self->count, (task + 1) * ROWS_A_TASK); i++)
        self->rows[self->listed[i]].has_changed =
            self->kernels->threshold(self->volume, self->listed[i], scratch);
}

/* Runs a step on the listed rows. `has_changed` is set if any changed. */
static ths_status run_pass(struct solver *self, row_step *step, bool *has_changed)
{
    TRY(rows_run(self->job, divide_up(self->count, ROWS_A_TASK), volume_scratch_bytes(self->volume), step,
                 self));
    for (size_t i = 0; i < self->count; i++)
        if (self->rows[self->listed[i]].has_changed) {
            note_change(self, self->listed[i]);
            *has_changed = true;
        }
    return THS_OK;
}

/* Rows of one colour share no link, so the result does not depend on which thread takes which. */
static ths_status sweep(struct solver *self, bool *has_moved)
{
    const struct volume *volume = self->volume;
    *has_moved = false;
    for (size_t colour = 0; colour < 2; colour++) {
        self->count = 0;
        for (size_t z = 0; z < volume->depth; z++)
            for (size_t row = z * volume->height + (z + colour) % 2; row < (z + 1) * volume->height;
                 row += 2) {
                self->listed[self->count] = row;
                self->count += self->rows[row].sweep;
                self->rows[row].sweep = false;
            }
        TRY(run_pass(self, relax_rows, has_moved));
    }
    return THS_OK;
}

static void need_all(struct solver *self)
{
    for (size_t row = 0; row < volume_rows(self->volume); row++)
        self->rows[row].sweep = self->rows[row].threshold = true;
}

/* `sums` has room for two numbers a piece. */
static void level_channel(const struct volume *volume, size_t channel, const uint32_t *labels,
                          double (*sums)[2])
{
    size_t voxels = volume_voxels(volume);
    double *x = volume->x + channel * voxels;
    for (size_t i = 0; i < voxels; i++) {
        double weight = volume->weights ? volume->weights[i] : 1;
        sums[labels[i]][0] += weight;
        sums[labels[i]][1] += weight * (volume->b[channel * voxels + i] - x[i]);
    }
    for (size_t i = 0; i < voxels; i++)
        x[i] += sums[labels[i]][1] / sums[labels[i]][0];
}

/* Sweeps take longest to move a stiff piece as a whole. Its exact mean is that of its data. */
static ths_status level_pieces(struct solver *self)
{
    const struct volume *volume = self->volume;
    uint32_t *labels = alloc_bulk(volume_voxels(volume), sizeof *labels);
    size_t count =
        labels ? volume_find_pieces(volume, 0, memset(labels, 1, volume_voxels(volume) * sizeof *labels)) : 0;
    double(*sums)[2] = labels ? alloc_bulk(count + 1, sizeof *sums) : NULL;
    bool has_room = sums;
    for (size_t c = 0; has_room && c < volume->channels; c++)
        level_channel(volume, c, labels, memset(sums, 0, (count + 1) * sizeof *sums));
    free(labels);
    free(sums);
    need_all(self);
    return has_room ? THS_OK : FAIL_MEMORY(self->job->error);
}

/* In voxels: the smoothing radius, or as much of it as the volume has room for. */
static double reach_of(const struct volume *volume)
{
    double longest = (double)MAX(MAX(volume->width, volume->height), volume->depth);
    return fmin(sqrt(model_lambda(volume->model)), longest / PI);
}

static ths_status solve(struct solver *self, double tol, bool *is_solved)
{
    bool has_moved = true, is_stiff = reach_of(self->volume) < sqrt(model_lambda(self->volume->model));
    if (tol < self->tol)
        need_all(self);
    self->tol = tol;
    for (size_t sweeps = 0; has_moved && sweeps < MOST_SWEEPS; sweeps++) {
        if (is_stiff && sweeps % SWEEPS_A_LEVELLING == 0)
            TRY(level_pieces(self));
        TRY(sweep(self, &has_moved));
    }
    *is_solved = !has_moved;
    return THS_OK;
}

static ths_status threshold(struct solver *self, bool *has_changed)
{
    self->count = 0;
    for (size_t row = 0; row < volume_rows(self->volume); row++) {
        self->listed[self->count] = row;
        self->count += self->rows[row].threshold;
        self->rows[row].threshold = false;
    }
    return run_pass(self, threshold_rows, has_changed);
}

static void measure_row(void *context, size_t row, void *scratch)
{
    const struct solver *self = context;
    self->energies[row] = self->kernels->energy(self->volume, row, scratch);
}

static ths_status add_energy(struct solver *self, struct list *energies)
{
    double sum = 0;
    TRY(rows_run(self->job, volume_rows(self->volume), volume_scratch_bytes(self->volume), measure_row,
                 self));
    for (size_t row = 0; row < volume_rows(self->volume); row++)
        sum += self->energies[row];
    return list_append(energies, &sum, 1, sizeof sum) ? THS_OK : FAIL_MEMORY(self->job->error);
}

static ths_status descend(struct solver *self, struct descent *descent)
{
    const struct volume *volume = self->volume;
    double lambda = model_lambda(volume->model), fine = fmax(descent->tol, 100 * lambda * DBL_EPSILON),
           rough = fmax(fine, ROUGH_TOL * fmin(lambda, 100) * volume->model.mu);
    struct stage stage = self->job->stage;
    bool links_change = !descent->fixed_edges;
    for (descent->steps = 0, descent->converged = false;
         !descent->converged && descent->steps < descent->max_steps;) {
        double done = 1 - 10 / (10 + (double)descent->steps++);
        bool is_fine = !links_change, is_solved;
        self->job->stage = stage_part(stage, done, done);
        TRY(solve(self, is_fine ? fine : rough, &is_solved));
        links_change = false;
        if (!descent->fixed_edges)
            TRY(threshold(self, &links_change));
        if (descent->energies)
            TRY(add_energy(self, descent->energies));
        if (!is_solved)
            break;
        descent->converged = is_fine && !links_change;
    }
    return THS_OK;
}

/* Young's best factor, from the rate of Jacobi's method on the smoothest error. */
static double best_factor(const struct volume *volume)
{
    double links = 0;
    for (enum axis axis = 0; axis < AXES; axis++)
        links += 2 * square(reach_of(volume) / volume->spacings[axis]);
    return 2 / (1 + sqrt(1 - square(links / (1 + links))));
}

ths_status volume_descend(const struct volume *volume, struct descent *descent, struct job *job)
{
    struct arena arena = {0};
    size_t rows = volume_rows(volume);
    struct solver self = {volume,
                          volume_kernels_for(cpu_simd()),
                          job,
                          .rows = arena_take(&arena, rows, sizeof(struct needs)),
                          .listed = arena_take(&arena, rows + 1, sizeof(size_t)),
                          .energies = arena_take(&arena, rows, sizeof(double)),
                          .factor = best_factor(volume),
                          .tol = INFINITY};
    descent->last_solver = THS_SOLVER_ITERATIVE;
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : descend(&self, descent);
    arena_free(&arena);
    return status;
}
