/* The kernels on volumes are plain loops, which the compiler vectorises. The build system compiles this file
 * for each instruction set, and sets KERNEL. */
#include "volume/kernels.h"

#include <math.h>
#include <string.h>

static void update_axis(const struct volume *volume, const struct iteration *iteration, size_t row,
                        enum axis axis, float *restrict sizes)
{
    size_t count = links_along(volume, row, axis), step = step_along(volume, row, axis),
           voxels = volume_voxels(volume);
    float carry = iteration->carry, limit = iteration->limits[axis];
    for (size_t c = 0, at = row * volume->width; c < volume->channels; c++, at += voxels) {
        float *restrict duals = iteration->duals[axis] + at;
        const float *ahead = iteration->ahead + at;
        for (size_t i = 0; volume->channels == 1 && i < count; i++) {
            float dual = carry * duals[i] + (ahead[i + step] - ahead[i]);
            duals[i] = dual * dual < limit ? dual : 0;
        }
        for (size_t i = 0; volume->channels > 1 && i < count; i++) {
            duals[i] = carry * duals[i] + (ahead[i + step] - ahead[i]);
            sizes[i] = (c ? sizes[i] : 0) + duals[i] * duals[i];
        }
    }
    for (size_t c = 0, at = row * volume->width; volume->channels > 1 && c < volume->channels;
         c++, at += voxels) {
        float *restrict duals = iteration->duals[axis] + at;
        for (size_t i = 0; i < count; i++)
            duals[i] *= sizes[i] < limit ? 1.0F : 0.0F;
    }
}

static void update_duals(const struct volume *volume, const struct iteration *iteration, size_t row,
                         void *scratch)
{
    for (enum axis axis = 0; axis < AXES; axis++)
        update_axis(volume, iteration, row, axis, scratch);
}

static void find_divergence(const struct volume *volume, const struct iteration *iteration, size_t row,
                            size_t at, float *restrict sums)
{
    size_t width = volume->width, up = (row - row_before(volume, row, AXIS_Y)) * width,
           front = (row - row_before(volume, row, AXIS_Z)) * width;
    const float *across = iteration->duals[AXIS_X] + at, *down = iteration->duals[AXIS_Y] + at,
                *back = iteration->duals[AXIS_Z] + at;
    const float *above = down - up, *before = back - front;
    float of_x = iteration->spreads[AXIS_X], of_y = iteration->spreads[AXIS_Y],
          of_z = iteration->spreads[AXIS_Z], of_above = up ? of_y : 0, of_before = front ? of_z : 0;
    sums[0] =
        of_x * across[0] + of_y * down[0] - of_above * above[0] + of_z * back[0] - of_before * before[0];
    for (size_t i = 1; i < width; i++)
        sums[i] = of_x * (across[i] - across[i - 1]) + of_y * down[i] - of_above * above[i] + of_z * back[i] -
                  of_before * before[i];
}

INLINE void move_estimate(float *restrict u, float *restrict ahead, const float *b, const float *weights,
                          const float *divergence, const struct iteration *iteration, size_t width)
{
    float pull = iteration->pull, extrapolation = iteration->extrapolation;
    for (size_t i = 0; i < width; i++) {
        float own = weights ? pull * weights[i] : pull,
              move = (divergence[i] + own * (b[i] - u[i])) * (1 / (1 + own));
        u[i] += move;
        ahead[i] = u[i] + extrapolation * move;
    }
}

static void update_estimate(const struct volume *volume, const struct iteration *iteration, size_t row,
                            void *scratch)
{
    size_t width = volume->width;
    for (size_t c = 0, at = row * width; c < volume->channels; c++, at += volume_voxels(volume)) {
        find_divergence(volume, iteration, row, at, scratch);
        if (volume->weights)
            move_estimate(iteration->u + at, iteration->ahead + at, volume->b + at,
                          volume->weights + row * width, scratch, iteration, width);
        else
            move_estimate(iteration->u + at, iteration->ahead + at, volume->b + at, NULL, scratch, iteration,
                          width);
    }
}

/* A neighbourhood holds one channel of a row and of the rows round it, with the links between them. */
struct neighbourhood {
    const double *x, *above, *below, *before, *behind;
    const float *b, *weights;
    const uint8_t *links, *links_above, *links_before;
    double lambdas[AXES], lambda_above, lambda_before; /* A missing row has a lambda of 0. */
};

static struct neighbourhood neighbourhood_of(const struct volume *volume, size_t row, size_t channel)
{
    size_t width = volume->width, above = row_before(volume, row, AXIS_Y),
           before = row_before(volume, row, AXIS_Z);
    const double *x = volume->x + channel * volume_voxels(volume);
    struct neighbourhood self = {.x = x + row * width,
                                 .above = x + above * width,
                                 .below = x + row_after(volume, row, AXIS_Y) * width,
                                 .before = x + before * width,
                                 .behind = x + row_after(volume, row, AXIS_Z) * width,
                                 .b = volume->b + channel * volume_voxels(volume) + row * width,
                                 .weights = volume->weights ? volume->weights + row * width : NULL,
                                 .links = volume->links + row * width,
                                 .links_above = volume->links + above * width,
                                 .links_before = volume->links + before * width};
    for (enum axis axis = 0; axis < AXES; axis++)
        self.lambdas[axis] = link_lambda(volume, axis);
    self.lambda_above = above != row ? self.lambdas[AXIS_Y] : 0;
    self.lambda_before = before != row ? self.lambdas[AXIS_Z] : 0;
    return self;
}

/* A voxel's open links are bits: first its own three, and then those that lead to it. */
enum { OPEN_ABOVE = AXES + AXIS_Y, OPEN_BEFORE = AXES + AXIS_Z };

/* Each voxel's bits are as wide as a double, so that the sums' vectors need no unpacking. */
static void gather_links(struct neighbourhood near, uint64_t *restrict open, size_t width)
{
    for (size_t i = 0; i < width; i++) {
        int leading = (near.links_above[i] & 1 << AXIS_Y) | (near.links_before[i] & 1 << AXIS_Z);
        open[i] = (uint8_t)(near.links[i] | leading << AXES);
    }
}

INLINE double if_open(uint64_t open, int bit, double lambda)
{
    return open & (uint64_t)1 << bit ? lambda : 0;
}

/* `across` receives the lambda of each link to the right. */
INLINE void sum_rows(struct neighbourhood near, const uint64_t *open, double *restrict residuals,
                     double *restrict diagonals, double *restrict across, size_t width, bool is_weighted)
{
    for (size_t i = 0; i < width; i++) {
        double x = near.x[i], weight = is_weighted ? near.weights[i] : 1;
        double up = if_open(open[i], OPEN_ABOVE, near.lambda_above),
               down = if_open(open[i], AXIS_Y, near.lambdas[AXIS_Y]);
        double front = if_open(open[i], OPEN_BEFORE, near.lambda_before),
               back = if_open(open[i], AXIS_Z, near.lambdas[AXIS_Z]);
        across[i] = if_open(open[i], AXIS_X, near.lambdas[AXIS_X]);
        residuals[i] = weight * (near.b[i] - x) + up * (near.above[i] - x) + down * (near.below[i] - x) +
                       front * (near.before[i] - x) + back * (near.behind[i] - x);
        diagonals[i] = weight + up + down + front + back;
    }
}

/* `flows` has room for one entry before its start. Tells whether a residual is over its limit. */
static bool sum_across(struct neighbourhood near, double *restrict residuals, const double *across,
                       double *restrict flows, size_t width, double tol)
{
    flows[-1] = flows[width - 1] = 0;
    for (size_t i = 0; i + 1 < width; i++)
        flows[i] = across[i] * (near.x[i + 1] - near.x[i]);
    size_t over = 0;
    for (size_t i = 0; i < width; i++) {
        residuals[i] += flows[i] - flows[i - 1];
        over += fabs(residuals[i]) > tol;
    }
    for (size_t i = 0; near.weights && !over && i < width; i++)
        over += fabs(residuals[i]) > tol * near.weights[i];
    return over;
}

/* Moves the even voxels first, and then the odd ones, whose residuals the even ones have changed. Overwrites
 * the diagonals. */
static void move_voxels(double *restrict x, const double *residuals, double *restrict diagonals,
                        const double *across, double *restrict spare, size_t width, double factor)
{
    double *shares = diagonals, *moves = spare;
    moves[-1] = moves[width] = 0;
    for (size_t i = 0; i < width; i++) {
        shares[i] = factor / (diagonals[i] + across[i - 1] + across[i]);
        moves[i] = shares[i] * residuals[i];
    }
    for (size_t i = 0; i < width; i++)
        x[i] += moves[i] +
                (double)(int)(i & 1) * shares[i] * (across[i - 1] * moves[i - 1] + across[i] * moves[i + 1]);
}

/* These rows lie in the scratch. `across` and `spare` have room for one entry before their start. */
struct scratch_rows {
    uint64_t *open;
    double *residuals, *diagonals, *across, *spare;
};

static struct scratch_rows rows_in(double *scratch, size_t width)
{
    return (struct scratch_rows){(uint64_t *)(scratch + 4 * width + 3), scratch, scratch + width,
                                 scratch + 2 * width + 1, scratch + 3 * width + 2};
}

static bool residuals(const struct volume *volume, size_t row, size_t channel, double tol, void *scratch)
{
    size_t width = volume->width;
    struct scratch_rows rows = rows_in(scratch, width);
    struct neighbourhood near = neighbourhood_of(volume, row, channel);
    rows.across[-1] = 0;
    gather_links(near, rows.open, width);
    if (near.weights)
        sum_rows(near, rows.open, rows.residuals, rows.diagonals, rows.across, width, true);
    else
        sum_rows(near, rows.open, rows.residuals, rows.diagonals, rows.across, width, false);
    return sum_across(near, rows.residuals, rows.across, rows.spare, width, tol);
}

static bool relax(const struct volume *volume, size_t row, double factor, double tol, void *scratch)
{
    struct scratch_rows rows = rows_in(scratch, volume->width);
    bool has_moved = false;
    for (size_t c = 0; c < volume->channels; c++) {
        if (!residuals(volume, row, c, tol, scratch))
            continue;
        move_voxels(volume->x + c * volume_voxels(volume) + row * volume->width, rows.residuals,
                    rows.diagonals, rows.across, rows.spare, volume->width, factor);
        has_moved = true;
    }
    return has_moved;
}

/* Gives the squared differences along an axis, summed over the channels. Returns the number of links. */
static size_t measure_links(const struct volume *volume, size_t row, enum axis axis, double *restrict sizes)
{
    size_t count = links_along(volume, row, axis), step = step_along(volume, row, axis);
    for (size_t c = 0; c < volume->channels; c++) {
        const double *x = volume->x + c * volume_voxels(volume) + row * volume->width;
        for (size_t i = 0; i < count; i++)
            sizes[i] = (c ? sizes[i] : 0) + square(x[i + step] - x[i]);
    }
    return count;
}

static bool threshold(const struct volume *volume, size_t row, void *scratch)
{
    size_t width = volume->width;
    double *sizes = scratch;
    uint8_t *links = memset(sizes + width, 0, width);
    for (enum axis axis = 0; axis < AXES; axis++) {
        double limit = cut_limit(volume, axis);
        for (size_t i = 0, count = measure_links(volume, row, axis, sizes); i < count; i++)
            links[i] |= (uint8_t)((sizes[i] <= limit) << axis);
    }
    bool differs = memcmp(volume->links + row * width, links, width) != 0;
    memcpy(volume->links + row * width, links, width);
    return differs;
}

static double energy(const struct volume *volume, size_t row, void *scratch)
{
    size_t width = volume->width;
    double *sizes = scratch, *sums = memset(sizes + width, 0, width * sizeof *sums), sum = 0;
    for (enum axis axis = 0; axis < AXES; axis++) {
        double price = 1 / volume->spacings[axis], scale = price / cut_limit(volume, axis);
        for (size_t i = 0, count = measure_links(volume, row, axis, sizes); i < count; i++)
            sums[i] += volume->links[row * width + i] >> axis & 1 ? scale * sizes[i] : price;
    }
    double scale = volume->model.alpha / 2 / (double)volume->channels;
    for (size_t c = 0, at = row * width; c < volume->channels; c++, at += volume_voxels(volume))
        for (size_t i = 0; i < width; i++)
            sums[i] += scale * (volume->weights ? volume->weights[row * width + i] : 1) *
                       square(volume->x[at + i] - volume->b[at + i]);
    for (size_t i = 0; i < width; i++)
        sum += sums[i];
    return sum;
}

const struct volume_kernels KERNEL = {update_duals, update_estimate, relax, residuals, threshold, energy};
