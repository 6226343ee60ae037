#include "solve/sweeps/compact.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>

/* The constants of the compact sweeps affect the speed, not the accuracy, and were set by judgement. Under
 * this lambda, too few sweeps follow each other to pay for filling the window. */
enum { LEAST_LAMBDA = 5 };

/* In a field of fewer rows, the windows would take more memory than the field. */
enum { LEAST_HEIGHT = 128 };

/* The residual is sampled in one row of this many rows of tiles. */
enum { SAMPLE_STEP = 4 };

/* A task must sample this many tiles to be worth another thread. */
enum { TILES_A_TASK = 512 };

/* Tiles with large changes get at most this many sweeps at full precision. */
enum { MOST_REPAIR_SWEEPS = 8 };

/* A low weight asks for a residual as much lower, which one unit for all pixels cannot give. */
bool compact_suits(struct field_shape shape, double lambda)
{
    return !shape.weighted && shape.height >= LEAST_HEIGHT && lambda >= LEAST_LAMBDA;
}

double compact_bytes(struct field_shape shape, double lambda, int threads)
{
    if (!compact_suits(shape, lambda))
        return 0;
    return (double)sweeps_workspaces(shape.height, threads) *
           (double)window_bytes(shape, sweeps_rows_in_hand(MAX_SWEEPS));
}

static size_t sampled_rows(const struct field *field)
{
    return field->tile_rows / SAMPLE_STEP;
}

static void clear_window(void *context, size_t workspace, int worker)
{
    (void)worker;
    struct compact *self = context;
    window_clear(&self->windows[workspace], self->field->shape);
}

static ths_status open_windows(struct compact *self)
{
    const struct field *field = self->field;
    self->workspaces = sweeps_workspaces(field->shape.height, self->job->threads);
    self->windows = alloc_zeroed(self->workspaces, sizeof(struct change_window));
    self->residuals = alloc_zeroed(sampled_rows(field) * field->cells, sizeof(float));
    self->large_lists.rows = alloc_zeroed(field->tile_rows, sizeof(struct cell_list));
    size_t rows = sweeps_rows_in_hand(MAX_SWEEPS), bytes = window_bytes(field->shape, rows);
    self->memory = alloc_bulk(self->workspaces, bytes);
    bool ready = self->windows && self->memory && self->residuals && self->large_lists.rows &&
                 field_new_tiles(field, &self->large);
    for (size_t workspace = 0; ready && workspace < self->workspaces; workspace++)
        ready = window_init(&self->windows[workspace], rows, self->memory + workspace * bytes);
    if (!ready)
        return FAIL_MEMORY(self->job->error);
    pool_run(self->job->pool, self->workspaces, clear_window, self);
    return THS_OK;
}

void compact_free(struct compact *compact)
{
    for (size_t workspace = 0; compact->windows && workspace < compact->workspaces; workspace++)
        window_free(&compact->windows[workspace]);
    alloc_free(compact->windows);
    alloc_free(compact->memory);
    alloc_free(compact->residuals);
    alloc_free(compact->large_lists.rows);
    tiles_free(&compact->large);
}

static size_t tile_row_of(size_t sample)
{
    return sample * SAMPLE_STEP + 1;
}

static void sample_row(void *context, size_t sample, int worker)
{
    (void)worker;
    const struct compact *self = context;
    const struct field *field = self->field;
    size_t row = tile_row_of(sample);
    field->kernels->measure(field, row, self->sweeps->tiles->rows[row], 0,
                            self->residuals + sample * field->cells);
}

/* Returns the mean over the sampled tiles of the largest residual in one row, or 0 if none is sampled. */
static double typical_residual(struct compact *self)
{
    const struct field *field = self->field;
    const struct tile_lists *tiles = self->sweeps->tiles;
    pool_divide(self->job->pool, sampled_rows(field), tiles->count / TILES_A_TASK, sample_row, self);
    double sum = 0;
    size_t count = 0;
    for (size_t sample = 0; sample < sampled_rows(field); sample++) {
        struct cell_list cells = tiles->rows[tile_row_of(sample)];
        for (size_t i = 0; i < cells.count; i++)
            sum += self->residuals[sample * field->cells + cells.list[i]];
        count += cells.count;
    }
    return sum / (double)MAX(count, 1);
}

/* A sweep moves a pixel by about residual / lambda, and over-relaxed ones add up with the square of their
 * number. The factor leaves the range too small for about one tile in 100. */
static double range_of_changes(struct compact *self)
{
    return square(self->sweeps->count) / 7 * typical_residual(self) / self->field->lambda;
}

static void relax_row(void *context, struct half_sweep half, size_t workspace)
{
    const struct compact *self = context;
    const struct field *field = self->field;
    const struct change_window *window = &self->windows[workspace];
    struct half_row *row = window_half(window, (ptrdiff_t)half.y, half.parity);
    if (row->count == 0)
        field->kernels->fill_window(field, half.y, half.parity, half.cells, self->unit, row);
    self->kernel(window, (ptrdiff_t)half.y, half.parity, half.factor, field->shape.channels);
}

static void leave_row(void *context, size_t y, size_t workspace)
{
    const struct compact *self = context;
    struct field *field = self->field;
    for (int parity = 0; parity < 2; parity++) {
        struct half_row *row = window_half(&self->windows[workspace], (ptrdiff_t)y, parity);
        if (row->count)
            field->kernels->empty_window(field, y, parity, self->unit, row,
                                         tiles_row(&self->large, y / TILE_ROWS));
    }
}

/* A change that was held back leaves a kink. Such tiles are the furthest off anyway, and are swept again at
 * full precision. */
static void repair_large_changes(struct compact *self)
{
    struct sweeps again = *self->sweeps;
    tiles_list_all(&self->large, &self->large_lists);
    again.tiles = &self->large_lists;
    again.count = MIN(again.count, MOST_REPAIR_SWEEPS);
    sweeps_run(&again, self->job);
    tiles_fill(&self->large, false);
}

ths_status compact_run(struct compact *compact, const struct sweeps *sweeps)
{
    if (!compact->windows)
        TRY(open_windows(compact));
    compact->sweeps = sweeps;
    compact->kernel = change_kernel_for(cpu_simd());
    compact->unit = range_of_changes(compact) * compact->field->scale / MOST_CHANGE;
    if (!isnormal((float)compact->unit)) {
        sweeps_run(sweeps, compact->job);
        return THS_OK;
    }
    for (size_t workspace = 0; workspace < compact->workspaces; workspace++)
        compact->windows[workspace].rows = sweeps_rows_in_hand(sweeps->count);
    sweeps_schedule(sweeps, (struct row_steps){relax_row, leave_row, compact}, compact->job);
    repair_large_changes(compact);
    return THS_OK;
}
