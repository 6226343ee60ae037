#include "figures/grid.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

/* Neighbouring lines are filtered side by side, so that the loops over them become vectors. */
enum { LANES = 16, MOST_TAPS = 8, BOXES = 3 };
typedef float lane_floats[LANES];

/* From this deviation up, in voxels, three deviations would near MOST_TAPS, and BOXES box filters serve. */
#define LEAST_BOXED 2.5

#define FAR 1e12F /* This squared distance stands for infinity. */

/* `line` and `spare` each have `length` entries, with the margins. A filter returns the one that holds the
 * result, which starts at entry 0, without the margin. */
typedef lane_floats *line_filter(lane_floats *line, lane_floats *spare, size_t length, size_t margin,
                                 double amount);

struct axis_filter {
    float *values;
    size_t length, stride, lines, margin;
    line_filter *filter;
    double amount;
};

static void filter_lines(void *context, size_t task, void *scratch)
{
    const struct axis_filter *self = context;
    size_t padded = self->length + 2 * self->margin;
    float *starts[LANES];
    lane_floats *line = scratch;
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t index = MIN(task * LANES + lane, self->lines - 1);
        starts[lane] =
            self->values + index / self->stride * self->stride * self->length + index % self->stride;
    }
    bool are_adjacent = self->stride > 1 && starts[LANES - 1] == starts[0] + LANES - 1;
    for (size_t i = 0; i < padded; i++) {
        size_t offset = (i - self->margin < self->length ? i - self->margin
                                                         : mirrored_place(i, self->margin, self->length)) *
                        self->stride;
        if (are_adjacent)
            memcpy(line[i], starts[0] + offset, sizeof(lane_floats));
        for (size_t lane = 0; !are_adjacent && lane < LANES; lane++)
            line[i][lane] = starts[lane][offset];
    }
    line = self->filter(line, line + padded, padded, self->margin, self->amount);
    for (size_t i = 0; are_adjacent && i < self->length; i++)
        memcpy(starts[0] + i * self->stride, line[i], sizeof(lane_floats));
    for (size_t i = 0; !are_adjacent && i < self->length; i++)
        for (size_t lane = 0; lane < LANES; lane++)
            starts[lane][i * self->stride] = line[i][lane];
}

static ths_status filter_axis(const struct voxel_grid *grid, enum axis axis, struct axis_filter sweep)
{
    sweep.length = grid->sides[axis];
    sweep.stride = (axis > AXIS_X ? grid->sides[AXIS_X] : 1) * (axis > AXIS_Y ? grid->sides[AXIS_Y] : 1);
    if (sweep.length < 2)
        return THS_OK;
    sweep.lines = grid_size(grid) / sweep.length;
    return rows_run(grid->job, divide_up(sweep.lines, LANES),
                    3 * (sweep.length + 2 * sweep.margin + 1) * sizeof(lane_floats), filter_lines, &sweep);
}

static lane_floats *blur_by_taps(lane_floats *line, lane_floats *spare, size_t length, size_t margin,
                                 double deviation)
{
    float taps[2 * MOST_TAPS + 1], sum = 0;
    for (size_t k = 0; k <= 2 * margin; k++)
        sum += taps[k] = (float)exp(-square(((double)k - (double)margin) / deviation) / 2);
    for (size_t i = 0; i + 2 * margin < length; i++) {
        lane_floats sums = {0};
        for (size_t k = 0; k <= 2 * margin; k++)
            for (size_t lane = 0; lane < LANES; lane++)
                sums[lane] += taps[k] * line[i + k][lane];
        for (size_t lane = 0; lane < LANES; lane++)
            spare[i][lane] = sums[lane] / sum;
    }
    return spare;
}

static lane_floats *blur_by_boxes(lane_floats *line, lane_floats *spare, size_t length, size_t margin,
                                  double deviation)
{
    (void)deviation, (void)spare;
    size_t reach = 2 * (margin / BOXES);
    double share = 1 / (double)(reach + 1);
    for (int box = 0; box < BOXES; box++, length -= reach) {
        double sums[LANES] = {0};
        for (size_t i = 0; i < reach; i++)
            for (size_t lane = 0; lane < LANES; lane++)
                sums[lane] += line[i][lane];
        for (size_t i = 0; i + reach < length; i++)
            for (size_t lane = 0; lane < LANES; lane++) {
                double whole = sums[lane] + line[i + reach][lane];
                sums[lane] = whole - line[i][lane];
                line[i][lane] = (float)(share * whole);
            }
    }
    return line;
}

ths_status grid_blur(const struct voxel_grid *grid, float *values, double deviation)
{
    for (enum axis axis = 0; axis < AXES; axis++) {
        double own = fmin(deviation / grid->spacings[axis], (double)grid->sides[axis]);
        bool is_boxed = own >= LEAST_BOXED;
        size_t margin = is_boxed ? BOXES * (size_t)own : (size_t)ceil(3 * own);
        TRY(filter_axis(
            grid, axis,
            (struct axis_filter){values, .margin = margin, is_boxed ? blur_by_boxes : blur_by_taps, own}));
    }
    return THS_OK;
}

/* Takes the running maximum, or the minimum if `sign` is -1. The window doubles until it is whole. */
static lane_floats *take_extreme(lane_floats *line, lane_floats *spare, size_t length, size_t margin,
                                 double sign)
{
    (void)spare;
    for (size_t window = 1, step; window < 2 * margin + 1; window += step) {
        step = MIN(window, 2 * margin + 1 - window);
        for (size_t i = 0; i + step < length; i++) {
            lane_floats next;
            memcpy(next, line[i + step], sizeof next);
            for (size_t lane = 0; sign > 0 && lane < LANES; lane++)
                line[i][lane] = MAX(line[i][lane], next[lane]);
            for (size_t lane = 0; sign < 0 && lane < LANES; lane++)
                line[i][lane] = MIN(line[i][lane], next[lane]);
        }
    }
    return line;
}

static ths_status spread_extreme(const struct voxel_grid *grid, float *values, double reach, double sign)
{
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t margin = (size_t)fmin(round(reach / grid->spacings[axis]), (double)grid->sides[axis]);
        TRY(filter_axis(grid, axis, (struct axis_filter){values, .margin = margin, take_extreme, sign}));
    }
    return THS_OK;
}

ths_status grid_dilate(const struct voxel_grid *grid, float *values, double reach)
{
    return spread_extreme(grid, values, reach, 1);
}

ths_status grid_erode(const struct voxel_grid *grid, float *values, double reach)
{
    return spread_extreme(grid, values, reach, -1);
}

/* Takes Felzenszwalb and Huttenlocher's lower envelope of parabolas, on one lane from `first` up to `end`.
 * `places` and `starts` have room for each parabola. */
static void envelop(lane_floats *line, lane_floats *result, size_t lane, size_t first, size_t end,
                    double spacing, uint32_t *places, float *starts)
{
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        double start = -FAR;
        for (; count > 0; count--) {
            double last = places[count - 1],
                   rise = (line[i][lane] - line[places[count - 1]][lane]) / square(spacing);
            start = (rise / ((double)i - last) + (double)i + last) / 2;
            if (start > starts[count - 1])
                break;
        }
        starts[count] = count ? (float)start : -INFINITY;
        places[count++] = (uint32_t)i;
    }
    for (size_t i = first, k = 0; i < end; i++) {
        while (k + 1 < count && starts[k + 1] < (float)i)
            k++;
        result[i][lane] = (float)(line[places[k]][lane] + square(spacing * ((double)i - places[k])));
    }
}

/* Only the runs between zeros need any work. */
static lane_floats *spread_squares(lane_floats *line, lane_floats *spare, size_t length, size_t margin,
                                   double spacing)
{
    (void)margin;
    uint32_t *places = (uint32_t *)(spare + length);
    memset(spare, 0, length * sizeof(lane_floats));
    for (size_t lane = 0; lane < LANES; lane++)
        for (size_t first = 0, end; first < length; first = end + 1) {
            for (end = first; end < length && line[end][lane] > 0;)
                end++;
            if (end > first)
                envelop(line, spare, lane, MAX(first, 1) - 1, MIN(end + 1, length), spacing, places,
                        (float *)(places + length));
        }
    return spare;
}

ths_status grid_distances(const struct voxel_grid *grid, const uint32_t *labels, float *distances)
{
    size_t size = grid_size(grid);
    for (size_t i = 0; i < size; i++)
        distances[i] = labels[i] ? FAR : 0;
    for (enum axis axis = 0; axis < AXES; axis++)
        TRY(filter_axis(grid, axis,
                        (struct axis_filter){distances, .filter = spread_squares, grid->spacings[axis]}));
    for (size_t i = 0; i < size; i++)
        distances[i] = sqrtf(distances[i]);
    return THS_OK;
}
