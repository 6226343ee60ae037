#include "descent/search/pyramid.h"

#include "base/util.h"
#include "descent/means.h"
#include "solve/solver.h"

struct level_transfer {
    const struct field *from;
    struct field *to;
};

struct field_shape pyramid_half_shape(struct field_shape shape)
{
    shape.width = divide_up(shape.width, 2);
    shape.height = divide_up(shape.height, 2);
    shape.wide |= shape.widens;
    shape.widens = false;
    return shape;
}

struct model pyramid_half_model(struct model model)
{
    return model_from_prices(model_lambda(model) / 4, model_kappa(model) / 2);
}

static void halve_row(void *context, size_t y, void *scratch)
{
    const struct level_transfer *transfer = context;
    struct field *half = transfer->to;
    struct raster means = {half->shape.width, 1, means_channels(half->shape), .data = scratch};
    means_of_field(transfer->from, y, &means, 0, means.data + means.width * (size_t)means.channels);
    field_put_floats(half, PLANE_B, y, means.data, means.width);
    if (half->shape.weighted)
        field_put_floats(half, PLANE_W, y, raster_row(&means, half->shape.channels, 0), 0);
}

/* Sets row y's links from row y / 2 of `half`. The links within a doubled pixel are open. */
static void double_links(struct field *whole, const struct field *half, size_t y)
{
    for (size_t cell = 0; cell < whole->cells; cell++) {
        const struct links *from = field_links(half, y / 2) + cell / 2;
        struct links links = field_inner_links(whole, y, cell);
        size_t first = cell % 2 * HALF_CELL;
        uint16_t down = (uint16_t)(y % 2 ? in_column_order(from->down) >> first : UINT16_MAX);
        links.right[1] &= (uint16_t)(in_column_order(from->right) >> first);
        links.down[0] &= down;
        links.down[1] &= down;
        field_links(whole, y)[cell] = links;
    }
}

static void double_row(void *context, size_t y, void *scratch)
{
    const struct level_transfer *transfer = context;
    struct field *whole = transfer->to;
    size_t width = transfer->from->shape.width, count = width * (size_t)whole->shape.channels;
    float *once = scratch, *twice = once + count;
    field_get_floats(transfer->from, PLANE_X, y, once, width);
    for (size_t i = 0; i < count; i++)
        twice[2 * i] = twice[2 * i + 1] = once[i];
    field_put_floats(whole, PLANE_X, 2 * y, twice, 2 * width);
    double_links(whole, transfer->from, 2 * y);
    if (2 * y + 1 == whole->shape.height)
        return;
    field_copy_row(whole, 2 * y + 1, PLANE_X, 2 * y);
    double_links(whole, transfer->from, 2 * y + 1);
}

ths_status pyramid_halve(struct field *half, const struct field *whole, double tol, struct job *job)
{
    struct model model = pyramid_half_model(whole->model);
    struct field_shape shape = pyramid_half_shape(whole->shape);
    shape.wide = solver_needs_double(model_lambda(model), whole->least_weight, whole->low, whole->high, tol);
    TRY(field_init(half, shape, model, job->error));
    half->least_weight = whole->least_weight;
    field_set_range(half, whole->low, whole->high);
    size_t floats = shape.width * (size_t)means_channels(shape) + means_scratch_floats(whole->shape);
    return rows_run(job, shape.height, floats * sizeof(float), halve_row,
                    &(struct level_transfer){whole, half});
}

ths_status pyramid_double(struct field *whole, const struct field *half, struct job *job)
{
    size_t floats = 3 * half->shape.width * (size_t)half->shape.channels;
    return rows_run(job, half->shape.height, floats * sizeof(float), double_row,
                    &(struct level_transfer){half, whole});
}
