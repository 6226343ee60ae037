/* One build of the primal-dual search on a patch; see struct search_step. The build system sets KERNEL,
 * REAL_BITS and the instruction set. */
#include "base/util.h"
#include "base/view.h"
#include "solve/kernels/number.h"

#include <float.h>

/* A pass takes several iterations down the rows, while those are in the second-level cache. Its groups take
 * turns, and the rows that one group is working on fit the first-level cache. */
enum { ITERATIONS_A_PASS = 24, ITERATIONS_A_GROUP = 4, ROWS_A_TURN = 16 };

/* AT gives where a plane starts in a row of the state, and ROW_SIZE that row's size. */
#define AT(plane, c) (((plane)*channels + (c)) * PATCH_WIDTH)
#define ROW_SIZE (AT(SEARCH_PLANES, weighted))

struct factors {
    vec carry, limit, spread, pull, extrapolation;
};

struct patch_state {
    const struct search_patch *patch;
    number *first_row;
    int lanes;                    /* Each half row uses this many lanes. */
    lane_int linked[PATCH_WIDTH]; /* A lane is all ones where its pixel has a right neighbour. */
    float *samples;               /* This has room for a row of b. */
    float low, scale;             /* A number is (sample - low) * scale. */
};

INLINE size_t place_of(size_t column)
{
    return column % 2 * HALF_PATCH + column / 2;
}

/* Updates the duals of one direction from v and its `neighbours`. They are stored, and also left in `q`. */
INLINE void update_duals(number *here, int plane, const number *neighbours, mask linked, struct factors step,
                         vec *q, int channels)
{
    vec size = {0};
    UNROLLED
    for (int c = 0; c < channels; c++) {
        vec difference = small_minus(load(neighbours + AT(SEARCH_V, c)), load(here + AT(SEARCH_V, c)));
        q[c] = plus(times(step.carry, load(here + AT(plane, c))), difference);
        size = c ? plus(size, times(q[c], q[c])) : times(q[c], q[c]);
    }
    mask smooth = linked & (size < step.limit);
    UNROLLED
    for (int c = 0; c < channels; c++) {
        q[c] = keep(smooth, q[c]);
        store(here + AT(plane, c), q[c]);
    }
}

/* Updates the duals of the lower links, and then u and v. */
INLINE void update_pixels(number *here, const number *left, const number *below, struct factors step,
                          int channels, bool weighted)
{
    vec down[MAX_CHANNELS];
    update_duals(here, SEARCH_DOWN, below, ~(mask){0}, step, down, channels);
    if (weighted) {
        step.pull = times(step.pull, load(here + AT(SEARCH_PLANES, 0)));
        step.spread = minus(step.spread, times(step.spread, step.pull));
    }
    UNROLLED
    for (int c = 0; c < channels; c++) {
        vec across = minus(load(here + AT(SEARCH_RIGHT, c)), load(left + AT(SEARCH_RIGHT, c)));
        vec divergence = plus(across, minus(down[c], load(here - ROW_SIZE + AT(SEARCH_DOWN, c))));
        vec u = load(here + AT(SEARCH_U, c));
        vec move = small_plus(times(step.spread, divergence),
                              times(step.pull, small_minus(load(here + AT(SEARCH_B, c)), u)));
        u = small_plus(u, move);
        store(here + AT(SEARCH_U, c), u);
        store(here + AT(SEARCH_V, c), small_plus(u, times(step.extrapolation, move)));
    }
}

/* Left of the first pixel the loads find the last even pixel's right dual, which must be zero. So a patch
 * links no more than PATCH_WIDTH - 1 pixels. */
INLINE void iterate_row(const struct patch_state *sweep, number *row, const number *below,
                        struct factors step, int channels, bool weighted)
{
    vec unused[MAX_CHANNELS];
    for (int i = 0; i < sweep->lanes; i += LANES) {
        mask linked[2];
        memcpy(&linked[0], sweep->linked + i, sizeof(mask));
        memcpy(&linked[1], sweep->linked + HALF_PATCH + i, sizeof(mask));
        update_duals(row + i, SEARCH_RIGHT, row + HALF_PATCH + i, linked[0], step, unused, channels);
        update_duals(row + HALF_PATCH + i, SEARCH_RIGHT, row + i + 1, linked[1], step, unused, channels);
    }
    for (int i = 0; i < sweep->lanes; i += LANES) {
        update_pixels(row + i, row + HALF_PATCH + i - 1, below + i, step, channels, weighted);
        update_pixels(row + HALF_PATCH + i, row + i, below + HALF_PATCH + i, step, channels, weighted);
    }
}

INLINE void load_row(const struct patch_state *sweep, size_t y, number *restrict row, float *restrict samples,
                     int channels, bool weighted)
{
    const struct field *field = sweep->patch->field;
    float low = sweep->low, scale = sweep->scale;
    field->kernels->get_patch_row(field, PLANE_B, y, sweep->patch->columns, samples);
    for (int i = 0; i < AT(1, 0); i++)
        row[AT(SEARCH_U, 0) + i] = row[AT(SEARCH_V, 0) + i] = row[AT(SEARCH_B, 0) + i] =
            to_number((samples[i] - low) * scale);
    memset(row + AT(SEARCH_RIGHT, 0), 0, AT(2, 0) * sizeof(number));
    if (!weighted)
        return;
    float weights[PATCH_WIDTH] = {0};
    field->kernels->get_patch_row(field, PLANE_W, y, sweep->patch->columns, weights);
    for (int i = 0; i < PATCH_WIDTH; i++)
        row[AT(SEARCH_PLANES, 0) + i] = to_number(weights[i] * ONE);
}

INLINE void store_row(const struct patch_state *sweep, size_t y, const number *restrict row, int channels)
{
    const struct search_patch *patch = sweep->patch;
    float samples[MAX_CHANNELS * PATCH_WIDTH], low = sweep->low, unit = 1 / sweep->scale;
    for (int i = 0; i < AT(1, 0); i++)
        samples[i] = low + unit * (float)row[AT(SEARCH_U, 0) + i];
    patch->field->kernels->put_patch_row(patch->field, y, patch->kept_columns,
                                         samples + (patch->kept_columns.from - patch->columns.from) / 2);
}

INLINE void judge_link(const struct patch_state *sweep, size_t x, size_t y, enum direction direction,
                       const number *row, int channels, bool weighted)
{
    const struct search_patch *patch = sweep->patch;
    size_t here = x - patch->columns.from, there = here + (direction == RIGHT);
    const number *other = direction == RIGHT ? row : row + ROW_SIZE;
    float jump = 0, mu = (float)(patch->field->model.mu * patch->field->scale) * sweep->scale;
    for (int c = 0; c < channels; c++) {
        float difference =
            (float)other[AT(SEARCH_U, c) + place_of(there)] - (float)row[AT(SEARCH_U, c) + place_of(here)];
        jump += difference * difference;
    }
    struct links *links = patch->seams + field_row_start(patch->field, y) + x / CELL;
    if (jump <= mu * mu * (float)channels)
        __atomic_fetch_or((direction == RIGHT ? links->right : links->down) + x % 2,
                          (uint16_t)(1U << x % CELL / 2), __ATOMIC_RELAXED);
}

/* Two patches can settle at different levels, which would make their border look like an edge. So the links
 * across it are judged here, within one patch. */
INLINE void judge_seams(const struct patch_state *sweep, int channels, bool weighted)
{
    const struct search_patch *patch = sweep->patch;
    struct index_range columns = patch->kept_columns, rows = patch->kept_rows;
    for (size_t y = rows.from; y < rows.to; y++) {
        const number *row = sweep->first_row + (y - patch->rows.from) * ROW_SIZE;
        if (columns.to < patch->columns.to)
            judge_link(sweep, columns.to - 1, y, RIGHT, row, channels, weighted);
        for (size_t x = columns.from; y + 1 == rows.to && rows.to < patch->rows.to && x < columns.to; x++)
            judge_link(sweep, x, y, DOWN, row, channels, weighted);
    }
}

INLINE struct factors factors_of(struct search_step step, double scale, bool weighted)
{
    return (struct factors){.carry = splat(to_number(ONE * step.carry)),
                            .limit = splat(to_number((float)MIN(step.limit * scale * scale / ONE, FLT_MAX))),
                            .spread = splat(to_number(ONE * step.spread * (weighted ? 1 : 1 - step.pull))),
                            .pull = splat(to_number(ONE * step.pull)),
                            .extrapolation = splat(to_number(ONE * step.extrapolation))};
}

/* Runs a group of iterations down the rows, each one row behind the last, for as long as the first is on
 * `fronts`. The first group loads the rows just ahead of it, and the last stores them just behind. */
INLINE void run_group(const struct patch_state *sweep, size_t first, struct index_range fronts, int channels,
                      bool weighted)
{
    const struct search_patch *patch = sweep->patch;
    size_t count = MIN(ITERATIONS_A_GROUP, (size_t)patch->step_count - first),
           height = patch->rows.to - patch->rows.from;
    struct factors steps[ITERATIONS_A_GROUP];
    for (size_t i = 0; i < count; i++)
        steps[i] = factors_of(patch->steps[first + i], patch->field->scale * sweep->scale, weighted);
    for (size_t front = fronts.from; front < MIN(fronts.to, height + count); front++) {
        if (first == 0 && front < height)
            load_row(sweep, patch->rows.from + front, sweep->first_row + front * ROW_SIZE, sweep->samples,
                     channels, weighted);
        for (size_t i = front > height ? front - height : 0; i < MIN(count, front); i++) {
            number *row = sweep->first_row + (front - i - 1) * ROW_SIZE;
            /* The last row is its own neighbour, so its lower duals stay zero. */
            iterate_row(sweep, row, front - i < height ? row + ROW_SIZE : row, steps[i], channels, weighted);
        }
        size_t y = patch->rows.from + front - count;
        if (first + count == (size_t)patch->step_count && front >= count && y >= patch->kept_rows.from &&
            y < patch->kept_rows.to)
            store_row(sweep, y, sweep->first_row + (front - count) * ROW_SIZE, channels);
    }
}

INLINE void run_pass(const struct patch_state *sweep, size_t first, int channels, bool weighted)
{
    const struct search_patch *patch = sweep->patch;
    size_t count = MIN(ITERATIONS_A_PASS, (size_t)patch->step_count - first);
    for (size_t top = 0; top < patch->rows.to - patch->rows.from + count; top += ROWS_A_TURN)
        for (size_t lag = 0; lag < MIN(count, top + ROWS_A_TURN); lag += ITERATIONS_A_GROUP)
            run_group(sweep, first + lag, (struct index_range){top - MIN(top, lag), top + ROWS_A_TURN - lag},
                      channels, weighted);
}

INLINE void search_patch(const struct search_patch *patch, int channels, bool weighted)
{
    const struct field *field = patch->field;
    size_t width = patch->columns.to - patch->columns.from;
    double range = (field->high - field->low) * field->scale;
    float samples[MAX_CHANNELS * PATCH_WIDTH] = {0};
    struct patch_state sweep = {.patch = patch,
                                .samples = samples,
                                .first_row = (number *)patch->state + ROW_SIZE,
                                .lanes = (int)divide_up(width, 2),
                                .low = REAL_BITS == 32 ? 0 : (float)(field->low * field->scale),
                                .scale = (float)(LEVELS(range) / range)};
    for (size_t x = 0; x + 1 < MIN(width, PATCH_WIDTH - 1); x++)
        sweep.linked[place_of(x)] = -1;
    memset(patch->state, 0, ROW_SIZE * sizeof(number));
    for (size_t first = 0; first < (size_t)patch->step_count; first += ITERATIONS_A_PASS)
        run_pass(&sweep, first, channels, weighted);
    judge_seams(&sweep, channels, weighted);
}

search_kernel KERNEL;

void KERNEL(const struct search_patch *patch)
{
    SPECIALISE(patch->field->shape.channels, patch->field->shape.weighted, search_patch, patch);
}
