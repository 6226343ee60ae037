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
    /* These pick the leading links from those rows, and are 0 if a row is missing. */
    uint8_t bit_above, bit_before;
    double lambdas[AXES];
};

INLINE struct neighbourhood neighbourhood_of(const struct volume *volume, size_t row, size_t channel)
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
    self.bit_above = (uint8_t)((above != row) << AXIS_Y);
    self.bit_before = (uint8_t)((before != row) << AXIS_Z);
    return self;
}

/* A voxel's open links are bits: first its own three, and then those that lead to it. */
enum { OPEN_LEFT = AXES + AXIS_X, OPEN_ABOVE = AXES + AXIS_Y, OPEN_BEFORE = AXES + AXIS_Z };

/* These rows lie in the scratch, each with a margin at both ends. */
struct scratch_rows {
    double *residuals, *line; /* `line` is a copy of x, which can be read beyond its ends. */
    double *sums;             /* A restriction adds up its rows here. */
    float *shares;            /* A share is the over-relaxation factor over the equation's diagonal. */
    float *moves;
    uint32_t *open;
};

static struct scratch_rows rows_in(double *scratch, size_t width)
{
    size_t stride = volume_scratch_stride(width);
    float *floats = (float *)(scratch + 3 * stride);
    return (struct scratch_rows){scratch, scratch + stride, scratch + 2 * stride,
                                 floats,  floats + stride,  (uint32_t *)(floats + 2 * stride)};
}

INLINE uint8_t open_links(struct neighbourhood near, size_t i, uint8_t left)
{
    int leading = (left & 1 << AXIS_X) | (near.links_above[i] & near.bit_above) |
                  (near.links_before[i] & near.bit_before);
    return (uint8_t)(near.links[i] | leading << AXES);
}

static void gather_links(struct neighbourhood near, uint32_t *restrict open, size_t width)
{
    open[0] = open_links(near, 0, 0);
    for (size_t i = 1; i < width; i++)
        open[i] = open_links(near, i, near.links[i - 1]);
}

/* Returns the step from x to a neighbour, or 0 across a cut. Such a difference is exact, while lambda would
 * magnify the rounding of a sum of neighbours. A test of the sign bit takes vectors the fewest instructions.
 */
INLINE double step_to(uint64_t open, int bit, double neighbour, double x)
{
    return ((int64_t)(open << (63 - bit)) < 0 ? neighbour : x) - x;
}

INLINE float float_if_open(uint32_t open, int bit, float value)
{
    return (int32_t)(open << (31 - bit)) < 0 ? value : 0;
}

/* Returns the number of residuals that are over `tol` times their weight. */
INLINE size_t sum_row(struct neighbourhood near, const uint32_t *open, const double *line,
                      double *restrict residuals, size_t width, double tol, bool is_weighted)
{
    size_t over = 0;
    for (size_t i = 0; i < width; i++) {
        double x = line[i], weight = is_weighted ? near.weights[i] : 1;
        double along_x =
            step_to(open[i], OPEN_LEFT, line[i - 1], x) + step_to(open[i], AXIS_X, line[i + 1], x);
        double along_y =
            step_to(open[i], OPEN_ABOVE, near.above[i], x) + step_to(open[i], AXIS_Y, near.below[i], x);
        double along_z =
            step_to(open[i], OPEN_BEFORE, near.before[i], x) + step_to(open[i], AXIS_Z, near.behind[i], x);
        residuals[i] = weight * (near.b[i] - x) + near.lambdas[AXIS_X] * along_x +
                       near.lambdas[AXIS_Y] * along_y + near.lambdas[AXIS_Z] * along_z;
        over += fabs(residuals[i]) > tol * weight;
    }
    return over;
}

INLINE bool find_residuals(struct neighbourhood near, struct scratch_rows rows, size_t width, double tol)
{
    rows.line[-1] = rows.line[width] = 0;
    memcpy(rows.line, near.x, width * sizeof *near.x);
    gather_links(near, rows.open, width);
    return near.weights ? sum_row(near, rows.open, rows.line, rows.residuals, width, tol, true)
                        : sum_row(near, rows.open, rows.line, rows.residuals, width, tol, false);
}

INLINE float lambdas_along(struct neighbourhood near, uint32_t open, enum axis axis)
{
    float lambda = (float)near.lambdas[axis];
    return float_if_open(open, (int)axis, lambda) + float_if_open(open, (int)(AXES + axis), lambda);
}

/* Gives the move that each voxel would make alone. Floats are enough, since the next sweep mends their
 * rounding. Scaling by `room` keeps a residual within their range. */
INLINE void find_moves(struct neighbourhood near, const uint32_t *open, const double *residuals,
                       float *restrict shares, float *restrict moves, size_t width, float factor,
                       bool is_weighted)
{
    const float room = 0x1p40F;
    for (size_t i = 0; i < width; i++) {
        float weight = is_weighted ? near.weights[i] : 1;
        shares[i] = factor / ((weight + lambdas_along(near, open[i], AXIS_X)) +
                              (lambdas_along(near, open[i], AXIS_Y) + lambdas_along(near, open[i], AXIS_Z)));
        moves[i] = shares[i] * room * (float)(residuals[i] / room);
    }
}

/* Moves the even voxels first, and then the odd ones, whose residuals the even ones have changed. */
static void move_voxels(double *restrict x, struct scratch_rows rows, float lambda, size_t width)
{
    const float *moves = rows.moves;
    uint32_t parity = 0; /* This is narrower than i, and so cheaper in a vector. */
    for (size_t i = 0; i < width; i++, parity++) {
        float beside = float_if_open(rows.open[i], OPEN_LEFT, moves[i - 1]) +
                       float_if_open(rows.open[i], AXIS_X, moves[i + 1]);
        x[i] += moves[i] + float_if_open(parity, 0, lambda) * rows.shares[i] * beside;
    }
}

static bool relax(const struct volume *volume, size_t row, double factor, double tol, void *scratch)
{
    size_t width = volume->width;
    struct scratch_rows rows = rows_in(scratch, width);
    bool has_moved = false;
    rows.moves[-1] = rows.moves[width] = 0;
    for (size_t c = 0; c < volume->channels; c++) {
        struct neighbourhood near = neighbourhood_of(volume, row, c);
        if (!find_residuals(near, rows, width, tol))
            continue;
        if (near.weights)
            find_moves(near, rows.open, rows.residuals, rows.shares, rows.moves, width, (float)factor, true);
        else
            find_moves(near, rows.open, rows.residuals, rows.shares, rows.moves, width, (float)factor, false);
        move_voxels(volume->x + c * volume_voxels(volume) + row * width, rows, (float)near.lambdas[AXIS_X],
                    width);
        has_moved = true;
    }
    return has_moved;
}

/* Floats without a sign are ordered as their bits are, and a maximum of integers can be vectorised. */
static float largest_residual(const double *residuals, const float *weights, size_t width)
{
    union {
        float size;
        int32_t bits;
    } largest = {0}, own;
    for (size_t i = 0; i < width; i++) {
        own.size = fabsf((float)residuals[i]) / (weights ? weights[i] : 1);
        largest.bits = MAX(largest.bits, own.bits);
    }
    return largest.size;
}

static void add_to_targets(double *restrict targets, const uint32_t *nodes, const double *values,
                           size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (nodes[i])
            targets[nodes[i]] += values[i];
}

/* Away from cuts, the rows of a block have the same nodes as its first. There they are added up as vectors, a
 * piece at a time. */
static void restrict_row(const struct restriction *self, struct scratch_rows rows, size_t row, size_t width)
{
    enum { PIECE = 8 };
    const uint32_t *nodes = self->nodes + row * width, *first_nodes = self->nodes + self->first_row * width;
    double *restrict sums = rows.sums;
    size_t at = 0;
    for (; at + PIECE <= width; at += PIECE)
        if (memcmp(nodes + at, first_nodes + at, PIECE * sizeof *nodes) == 0)
            for (size_t i = at; i < at + PIECE; i++)
                sums[i] += rows.residuals[i];
        else
            add_to_targets(self->targets, nodes + at, rows.residuals + at, PIECE);
    add_to_targets(self->targets, nodes + at, rows.residuals + at, width - at);
}

static double restrict_residuals(const struct volume *volume, const struct restriction *self, void *scratch)
{
    size_t width = volume->width;
    struct scratch_rows rows = rows_in(scratch, width);
    float largest = 0;
    memset(rows.sums, 0, width * sizeof *rows.sums);
    for (size_t z = 0; z < self->planes; z++)
        for (size_t y = 0; y < self->rows; y++) {
            size_t row = self->first_row + z * volume->height + y;
            struct neighbourhood near = neighbourhood_of(volume, row, self->channel);
            find_residuals(near, rows, width, 0);
            largest = fmaxf(largest, largest_residual(rows.residuals, near.weights, width));
            restrict_row(self, rows, row, width);
        }
    add_to_targets(self->targets, self->nodes + self->first_row * width, rows.sums, width);
    return largest;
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

const struct volume_kernels KERNEL = {update_duals,       update_estimate, relax,
                                      restrict_residuals, threshold,       energy};
