#include "solve/certificate.h"

#include "base/alloc.h"
#include "base/util.h"
#include "solve/kernels.h"

#include <float.h>
#include <math.h>

/* A task must measure this many tiles to be worth another thread. */
enum { TILES_A_TASK = 64 };

/* certificate_sample measures one in this many rows of tiles. */
enum { SAMPLE_STEP = 8 };

/* Returns how far rounding b, and w in a field that widens, can have moved the solution. */
static double rounding_of(const struct field *field)
{
    if (field->shape.widens)
        return FLT_EPSILON * (field->high - field->low);
    return field->shape.wide ? 0 : 0.5 / field->scale;
}

bool certificate_init(struct certificate *certificate, const struct field *field, double tol)
{
    *certificate = (struct certificate){.field = field,
                                        .tol = tol - rounding_of(field),
                                        .residuals = alloc_zeroed(field_tile_count(field), sizeof(float)),
                                        .by_row = alloc_zeroed(field->tile_rows, sizeof(float))};
    return certificate->residuals && certificate->by_row && field_new_tiles(field, &certificate->hot);
}

void certificate_free(struct certificate *certificate)
{
    alloc_free(certificate->residuals);
    alloc_free(certificate->by_row);
    tiles_free(&certificate->hot);
}

static float largest_of(const float *values, size_t count)
{
    float largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = MAX(largest, values[i]);
    return largest;
}

static void check_row(void *context, size_t row, int worker)
{
    (void)worker;
    struct certificate *self = context;
    const struct field *field = self->field;
    struct cell_list cells = tiles_list(self->checked, row);
    if (!cells.count)
        return;
    float *residuals = self->residuals + row * field->cells;
    uint8_t *hot = tiles_row(&self->hot, row);
    size_t newly_hot = 0;
    field->kernels->measure(field, row, cells, self->thorough ? INFINITY : self->tol, residuals);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        bool was_hot = hot[cell], is_hot = !(residuals[cell] < self->tol);
        hot[cell] = is_hot;
        newly_hot += is_hot && !was_hot;
    }
    self->newly_hot += newly_hot;
    self->by_row[row] = largest_of(residuals, field->cells);
}

void certificate_check(struct certificate *certificate, const struct tiles *tiles, bool thorough,
                       struct job *job)
{
    const struct field *field = certificate->field;
    certificate->checked = tiles;
    certificate->thorough = thorough;
    certificate->newly_hot = 0;
    pool_divide(job->pool, field->tile_rows, tiles_count(tiles) / TILES_A_TASK, check_row, certificate);
    certificate->hot_count = tiles_count(&certificate->hot);
    certificate->largest = largest_of(certificate->by_row, field->tile_rows);
}

size_t certificate_count_above(const struct certificate *certificate, double times)
{
    size_t count = 0;
    size_t columns = certificate->hot.columns;
    float limit = (float)(times * certificate->tol);
    for (size_t row = 0; row < certificate->hot.rows; row++)
        for (size_t cell = 0; certificate->by_row[row] > limit && cell < columns; cell++)
            count += certificate->residuals[row * columns + cell] > limit;
    return count;
}

struct sampling {
    struct certificate *certificate;
    const struct tile_lists *tiles;
    double limit;
    atomic_size_t above;
};

static void sample_row(void *context, size_t sample, int worker)
{
    (void)worker;
    struct sampling *self = context;
    const struct field *field = self->certificate->field;
    size_t row = sample * SAMPLE_STEP, above = 0;
    struct cell_list cells = self->tiles->rows[row];
    float *residuals = self->certificate->residuals + row * field->cells;
    field->kernels->measure(field, row, cells, self->limit, residuals);
    for (size_t i = 0; i < cells.count; i++)
        above += residuals[cells.list[i]] > self->limit;
    self->above += above;
}

double certificate_sample(struct certificate *certificate, const struct tile_lists *tiles, double times,
                          struct job *job)
{
    struct sampling sampling = {certificate, tiles, times * certificate->tol, 0};
    size_t rows = divide_up(certificate->field->tile_rows, SAMPLE_STEP);
    pool_divide(job->pool, rows, tiles->count / SAMPLE_STEP / TILES_A_TASK, sample_row, &sampling);
    return (double)sampling.above / (double)(rows * certificate->field->cells);
}
