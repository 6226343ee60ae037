#include "descent/search/pyramid.h"

#include "base/alloc.h"
#include "base/util.h"
#include "solve/solver.h"

#include <string.h>

enum { SCRATCH_ROWS = 3, ROWS_A_TASK = 8 };

struct transfer {
    const struct field *from;
    struct field *to;
    struct field_shape half; /* of the smaller of the two */
    size_t row_length;       /* of the colours and then the weights of a whole row, padded to an even width */
    double *scratch;
};

struct row {
    double *colours, *weights;
};

struct field_shape pyramid_half_shape(struct field_shape shape)
{
    shape.width = divide_up(shape.width, 2);
    shape.height = divide_up(shape.height, 2);
    return shape;
}

struct model pyramid_half_model(struct model model)
{
    return model_from_prices(model_lambda(model) / 4, model_kappa(model) / 2);
}

static struct row scratch_row(const struct transfer *transfer, int worker, size_t index)
{
    double *row = transfer->scratch + ((size_t)worker * SCRATCH_ROWS + index) * transfer->row_length;
    return (struct row){row, row + 2 * transfer->half.width * (size_t)transfer->half.channels};
}

/* At an odd size the last row and column count twice. */
static void read_row(const struct field *whole, size_t y, struct row row)
{
    size_t width = whole->shape.width, channels = (size_t)whole->shape.channels;
    y = MIN(y, whole->shape.height - 1);
    field_get_row(whole, PLANE_B, y, row.colours);
    if (whole->shape.weighted)
        field_get_row(whole, PLANE_W, y, row.weights);
    if (width % 2 == 0)
        return;
    memcpy(row.colours + width * channels, row.colours + (width - 1) * channels, channels * sizeof(double));
    row.weights[width] = whole->shape.weighted ? row.weights[width - 1] : 1;
}

INLINE void average(struct row mean, struct row upper, struct row lower, size_t width, int channels,
                    bool weighted)
{
    for (size_t x = 0; x < width; x++) {
        double w[] = {1, 1, 1, 1};
        if (weighted) {
            memcpy(w, upper.weights + 2 * x, 2 * sizeof(double));
            memcpy(w + 2, lower.weights + 2 * x, 2 * sizeof(double));
            mean.weights[x] = (w[0] + w[1] + w[2] + w[3]) / 4;
        }
        double inverse = 1 / (w[0] + w[1] + w[2] + w[3]);
        const double *above = upper.colours + 2 * x * channels, *below = lower.colours + 2 * x * channels;
        for (int c = 0; c < channels; c++)
            mean.colours[x * channels + c] = inverse * (w[0] * above[c] + w[1] * above[channels + c] +
                                                        w[2] * below[c] + w[3] * below[channels + c]);
    }
}

static void halve_row(void *context, size_t y, int worker)
{
    const struct transfer *transfer = context;
    struct field *half = transfer->to;
    struct row mean = scratch_row(transfer, worker, 0);
    struct row upper = scratch_row(transfer, worker, 1), lower = scratch_row(transfer, worker, 2);
    read_row(transfer->from, 2 * y, upper);
    read_row(transfer->from, 2 * y + 1, lower);
    SPECIALISE(half->shape.channels, half->shape.weighted, average, mean, upper, lower, half->shape.width);
    field_put_row(half, PLANE_B, y, mean.colours);
    field_reset_row(half, y);
    if (half->shape.weighted)
        field_put_row(half, PLANE_W, y, mean.weights);
}

INLINE void repeat_pixels(double *restrict twice, const double *restrict once, size_t width, int channels)
{
    for (size_t x = 0; x < width; x++)
        for (int c = 0; c < channels; c++)
            twice[2 * x * channels + c] = twice[(2 * x + 1) * channels + c] = once[x * channels + c];
}

static void double_row(void *context, size_t y, int worker)
{
    const struct transfer *transfer = context;
    const struct field *half = transfer->from;
    struct field *whole = transfer->to;
    double *once = scratch_row(transfer, worker, 0).colours,
           *twice = scratch_row(transfer, worker, 1).colours;
    field_get_row(half, PLANE_X, y, once);
    FOR_CHANNELS(half->shape.channels, repeat_pixels, twice, once, half->shape.width);
    field_put_row(whole, PLANE_X, 2 * y, twice);
    if (2 * y + 1 < whole->shape.height)
        field_copy_row(whole, 2 * y + 1, PLANE_X, 2 * y);
}

static ths_status run_transfer(const struct field *from, struct field *to, task_fn task, struct job *job)
{
    struct field_shape half = field_pixels(from) < field_pixels(to) ? from->shape : to->shape;
    struct transfer transfer = {from, to, half, 2 * half.width * ((size_t)half.channels + 1), NULL};
    transfer.scratch = alloc_bulk(transfer.row_length, (size_t)job->threads * SCRATCH_ROWS * sizeof(double));
    if (!transfer.scratch)
        return FAIL_MEMORY(job->error);
    pool_divide(job->pool, half.height, half.height / ROWS_A_TASK, task, &transfer);
    free(transfer.scratch);
    return THS_OK;
}

ths_status pyramid_halve(struct field *half, const struct field *whole, double tol, struct job *job)
{
    struct model model = pyramid_half_model(whole->model);
    struct field_shape shape = pyramid_half_shape(whole->shape);
    shape.wide = solver_needs_double(model_lambda(model), whole->least_weight, whole->low, whole->high, tol);
    TRY(field_init(half, shape, model, job->error));
    half->least_weight = whole->least_weight;
    field_set_range(half, whole->low, whole->high);
    return run_transfer(whole, half, halve_row, job);
}

ths_status pyramid_double(struct field *whole, const struct field *half, struct job *job)
{
    return run_transfer(half, whole, double_row, job);
}
