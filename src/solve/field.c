#include "solve/field.h"

#include "base/alloc.h"
#include "base/spares.h"
#include "base/util.h"
#include "solve/kernels.h"

#include <math.h>
#include <string.h>

static size_t cell_count(struct field_shape shape)
{
    return size_product(shape.height + 2, divide_up(shape.width, CELL) + 1) + 1;
}

static size_t cell_bytes(struct field_shape shape, int channels)
{
    return (size_t)channels * CELL * (shape.wide ? sizeof(double) : sizeof(float));
}

static struct field_shape widest(struct field_shape shape)
{
    shape.wide |= shape.widens;
    return shape;
}

size_t field_bytes(struct field_shape shape)
{
    size_t per_cell = cell_bytes(widest(shape), 2 * shape.channels + shape.weighted) + sizeof(struct links);
    return size_from((double)cell_count(shape) * (double)per_cell);
}

static size_t plane_bytes(const struct field *field, enum plane plane)
{
    return size_product(cell_count(field->shape),
                        cell_bytes(widest(field->shape), plane_channels(field, plane)));
}

static size_t row_bytes(const struct field *field, enum plane plane)
{
    return (field->cells + 1) * cell_bytes(field->shape, plane_channels(field, plane));
}

/* Returns the start of the guard cell before row y. */
static char *row_in_plane(const struct field *field, enum plane plane, size_t y)
{
    return (char *)field->planes[plane] + (y + 1) * row_bytes(field, plane);
}

/* Putting a row clears the guard cell before it, and at the top and bottom the guard row too. So each page is
 * first touched by the thread that uses it. */
static void clear_guards(struct field *field, enum plane plane, size_t y)
{
    size_t row = row_bytes(field, plane), cell = cell_bytes(field->shape, plane_channels(field, plane));
    char *start = row_in_plane(field, plane, y);
    memset(start, 0, cell / 2);
    memset(start + row / 2, 0, cell / 2);
    if (y == 0)
        memset(start - row, 0, row);
    if (y + 1 == field->shape.height)
        memset(start + row, 0, row + cell);
}

ths_status field_init(struct field *field, struct field_shape shape, struct model model, ths_error *error)
{
    *field = (struct field){.shape = shape,
                            .cells = divide_up(shape.width, CELL),
                            .tile_rows = divide_up(shape.height, TILE_ROWS),
                            .model = model,
                            .lambda = model_lambda(model),
                            .least_weight = 1,
                            .kernels = kernels_for(cpu_simd(), shape.wide)};
    field_set_range(field, 0, 1);
    for (enum plane plane = 0; plane < (shape.weighted ? PLANE_COUNT : PLANE_W); plane++) {
        field->planes[plane] = spares_take(plane_bytes(field, plane));
        if (!field->planes[plane])
            return FAIL_MEMORY(error);
    }
    field->links = field_new_links(field);
    if (!field->links || !field_new_tiles(field, &field->all_tiles))
        return FAIL_MEMORY(error);
    tiles_fill(&field->all_tiles, true);
    return THS_OK;
}

bool field_new_tiles(const struct field *field, struct tiles *tiles)
{
    return tiles_init(tiles, field->cells, field->tile_rows);
}

void field_recycle(struct field *field)
{
    for (enum plane plane = 0; plane < PLANE_COUNT; plane++) {
        size_t bytes;
        void *memory = field_take_plane(field, plane, &bytes);
        spares_give(memory, bytes);
    }
    field_free(field);
}

void field_free(struct field *field)
{
    for (int plane = 0; plane < PLANE_COUNT; plane++)
        alloc_free(field->planes[plane]);
    alloc_free(field->links);
    tiles_free(&field->all_tiles);
    *field = (struct field){0};
}

/* One task widens this many samples. */
enum { WIDENED_AT_ONCE = 4096 };

struct widening {
    char *plane;
    bool holds_weights;
    size_t first, end; /* These count samples. */
};

static void widen_part(void *context, size_t part, int worker)
{
    (void)worker;
    const struct widening *self = context;
    size_t first = self->first + part * WIDENED_AT_ONCE, count = MIN(WIDENED_AT_ONCE, self->end - first);
    union {
        int32_t samples[WIDENED_AT_ONCE];
        float weights[WIDENED_AT_ONCE];
    } narrow;
    double *wide = (double *)self->plane + first;
    memcpy(&narrow, self->plane + first * sizeof(float), count * sizeof(float));
    for (size_t i = 0; i < count; i++)
        wide[i] = self->holds_weights ? (double)narrow.weights[i] : narrow.samples[i];
}

/* The upper half of the samples moves beyond the end of them all, and so can move at once. Then the upper
 * half of the rest does. */
static void widen_plane(struct field *field, enum plane plane, struct job *job)
{
    struct widening self = {.plane = field->planes[plane], .holds_weights = plane == PLANE_W};
    for (self.end = plane_bytes(field, plane) / sizeof(double); self.end > 0; self.end = self.first) {
        self.first = self.end > WIDENED_AT_ONCE ? divide_up(self.end, 2) : 0;
        size_t parts = divide_up(self.end - self.first, WIDENED_AT_ONCE);
        pool_divide(job->pool, parts, parts / 8, widen_part, &self);
    }
}

void field_widen(struct field *field, struct job *job)
{
    for (enum plane plane = 0; plane < PLANE_COUNT && field->planes[plane]; plane++)
        widen_plane(field, plane, job);
    field->shape.wide = true;
    field->kernels = kernels_for(cpu_simd(), true);
}

double sample_scale(double low, double high)
{
    return exp2(29 - ceil(log2(high - low)));
}

void field_set_range(struct field *field, double low, double high)
{
    field->low = low;
    field->high = high;
    field->scale = sample_scale(low, high);
}

void field_get_row(const struct field *field, enum plane plane, size_t y, double *row)
{
    if (field->planes[plane])
        field->kernels->get_row(field, plane, y, row);
    else
        for (size_t x = 0; x < field->shape.width; x++)
            row[x] = 1;
}

void field_put_row(struct field *field, enum plane plane, size_t y, const double *row)
{
    clear_guards(field, plane, y);
    field->kernels->put_row(field, plane, y, row);
}

void field_get_bytes(const struct field *field, size_t y, uint8_t *row)
{
    field->kernels->get_bytes(field, y, row);
}

void field_put_bytes(struct field *field, size_t y, const uint8_t *row)
{
    clear_guards(field, PLANE_B, y);
    field->kernels->put_bytes(field, y, row);
}

void field_get_floats(const struct field *field, enum plane plane, size_t y, float *row, size_t pitch)
{
    field->kernels->get_floats(field, plane, y, row, pitch);
}

void field_put_floats(struct field *field, enum plane plane, size_t y, const float *row, size_t pitch)
{
    clear_guards(field, plane, y);
    field->kernels->put_floats(field, plane, y, row, pitch);
}

void field_fill_row(struct field *field, size_t y, const float *guesses, size_t pitch)
{
    field_put_floats(field, PLANE_X, y, guesses, pitch);
    field->kernels->keep_guesses(field, y);
}

void field_get_plane(const struct field *field, enum plane plane, double *values)
{
    size_t length = field->shape.width * (size_t)plane_channels(field, plane);
    for (size_t y = 0; y < field->shape.height; y++)
        field_get_row(field, plane, y, values + y * length);
}

void field_put_plane(struct field *field, enum plane plane, const double *values)
{
    size_t length = field->shape.width * (size_t)plane_channels(field, plane);
    for (size_t y = 0; y < field->shape.height; y++)
        field_put_row(field, plane, y, values + y * length);
}

void field_copy_row(struct field *field, size_t y, enum plane plane, size_t from)
{
    clear_guards(field, PLANE_X, y);
    memcpy(row_in_plane(field, PLANE_X, y), row_in_plane(field, plane, from), row_bytes(field, PLANE_X));
}

static void reset_row(void *context, size_t y, int worker)
{
    (void)worker;
    field_copy_row(context, y, PLANE_B, y);
}

void field_reset(struct field *field, struct job *job)
{
    pool_divide(job->pool, field->shape.height, field->shape.height / BAND_ROWS, reset_row, field);
}

void field_open_links(struct field *field)
{
    for (size_t y = 0; y < field->shape.height; y++)
        for (size_t cell = 0; cell < field->cells; cell++)
            field_links(field, y)[cell] = field_inner_links(field, y, cell);
}

size_t field_count_cuts(const struct field *field)
{
    size_t cuts = 2 * field_pixels(field) - field->shape.width - field->shape.height;
    for (size_t cell = 0, cells = cell_count(field->shape); cell < cells; cell++)
        cuts -= (size_t)__builtin_popcountll(links_bits(field->links + cell));
    return cuts;
}

struct links *field_new_links(const struct field *field)
{
    return alloc_zeroed(cell_count(field->shape), sizeof(struct links));
}

void field_add_open(struct field *field, const struct links *other)
{
    for (size_t cell = 0, cells = cell_count(field->shape); cell < cells; cell++)
        for (int parity = 0; parity < 2; parity++) {
            field->links[cell].right[parity] |= other[cell].right[parity];
            field->links[cell].down[parity] |= other[cell].down[parity];
        }
}

struct links *field_take_links(struct field *field)
{
    struct links *links = field->links;
    field->links = NULL;
    return links;
}

void *field_take_plane(struct field *field, enum plane plane, size_t *bytes)
{
    void *memory = field->planes[plane];
    field->planes[plane] = NULL;
    *bytes = plane_bytes(field, plane);
    return memory;
}

void field_add_cuts(struct field *field, const struct links *taken)
{
    for (size_t cell = 0, cells = cell_count(field->shape); cell < cells; cell++)
        for (int parity = 0; parity < 2; parity++) {
            field->links[cell].right[parity] &= taken[cell].right[parity];
            field->links[cell].down[parity] &= taken[cell].down[parity];
        }
}
