/* Pull and push: sum the known pixels into ever coarser levels, then fill each level's holes from the next.
 * Channels are the lanes of a quad, and colours are on the scale of the field's samples. */
#include "descent/fill.h"

#include "base/alloc.h"
#include "base/quad.h"
#include "base/util.h"

#include <string.h>

enum { MAX_LEVELS = 32, PIXELS_A_TASK = 1 << 13 };

struct level {
    size_t width, height;
    quad *colours; /* times their weights, until the level is pushed to */
    float *weights;
};

struct fill {
    struct field *field;
    struct level levels[MAX_LEVELS]; /* the first has half the field's size */
    int level;                       /* that a pass works on */
    double *scratch;                 /* for each thread, a row of colours and one of weights */
};

double fill_bytes(struct field_shape shape)
{
    return ((double)shape.width + 2) * ((double)shape.height + 2) / 3 * (sizeof(quad) + sizeof(float));
}

static size_t scratch_length(struct field *field)
{
    return field->shape.width * ((size_t)field->shape.channels + 1);
}

static void clear_row(const struct level *level, size_t y)
{
    memset(level->colours + y * level->width, 0, level->width * sizeof(quad));
    memset(level->weights + y * level->width, 0, level->width * sizeof(float));
}

INLINE void pull_pixels(const struct fill *fill, size_t y, const double *row, const double *weights,
                        int channels)
{
    const struct level *level = fill->levels;
    double scale = fill->field->scale;
    for (size_t x = 0, first = y / 2 * level->width; x < fill->field->shape.width; x++) {
        if (weights[x] == 0)
            continue;
        quad colour = {0};
        for (int c = 0; c < channels; c++)
            colour[c] = (float)(scale * row[x * channels + c]);
        level->colours[first + x / 2] += (float)weights[x] * colour;
        level->weights[first + x / 2] += (float)weights[x];
    }
}

static void pull_from_field(void *context, size_t half_y, int worker)
{
    const struct fill *fill = context;
    struct field *field = fill->field;
    double *weights = fill->scratch + (size_t)worker * scratch_length(field),
           *row = weights + field->shape.width;
    clear_row(fill->levels, half_y);
    for (size_t y = 2 * half_y; y < MIN(2 * half_y + 2, field->shape.height); y++) {
        field_get_row(field, PLANE_B, y, row);
        field_get_row(field, PLANE_W, y, weights);
        FOR_CHANNELS(field->shape.channels, pull_pixels, fill, y, row, weights);
    }
}

static void pull_from_level(void *context, size_t half_y, int worker)
{
    (void)worker;
    const struct fill *fill = context;
    const struct level *level = &fill->levels[fill->level], *finer = level - 1;
    clear_row(level, half_y);
    for (size_t y = 2 * half_y; y < MIN(2 * half_y + 2, finer->height); y++)
        for (size_t x = 0; x < finer->width; x++) {
            level->colours[half_y * level->width + x / 2] += finer->colours[y * finer->width + x];
            level->weights[half_y * level->width + x / 2] += finer->weights[y * finer->width + x];
        }
}

/* The other coarse pixel that a fine one lies between. */
INLINE size_t second_nearest(size_t fine, size_t length)
{
    return fine % 2 ? MIN(fine / 2 + 1, length - 1) : fine / 2 - (fine > 0);
}

/* Interpolates a finished level at a pixel of the next finer one. */
INLINE quad interpolate(const struct level *level, size_t x, size_t y)
{
    const quad *near = level->colours + y / 2 * level->width;
    const quad *far = level->colours + second_nearest(y, level->height) * level->width;
    size_t beside = second_nearest(x, level->width);
    return (9 * near[x / 2] + 3 * (near[beside] + far[x / 2]) + far[beside]) / 16;
}

/* The last level is one pixel, which stays 0 if no pixel is known. */
static void push_to_level(void *context, size_t y, int worker)
{
    (void)worker;
    const struct fill *fill = context;
    const struct level *level = &fill->levels[fill->level];
    bool last = level->width == 1 && level->height == 1;
    for (size_t x = 0, i = y * level->width; x < level->width; x++, i++)
        if (level->weights[i] > 0)
            level->colours[i] /= level->weights[i];
        else if (!last)
            level->colours[i] = interpolate(level + 1, x, y);
}

INLINE void push_pixels(const struct fill *fill, size_t y, double *restrict row, double *restrict weights,
                        int channels)
{
    double unit = 1 / fill->field->scale;
    for (size_t x = 0; x < fill->field->shape.width; x++) {
        if (weights[x] > 0)
            continue;
        quad colour = interpolate(fill->levels, x, y);
        for (int c = 0; c < channels; c++)
            row[x * channels + c] = unit * colour[c];
        weights[x] = fill->field->least_weight;
    }
}

static void push_to_field(void *context, size_t y, int worker)
{
    const struct fill *fill = context;
    struct field *field = fill->field;
    double *weights = fill->scratch + (size_t)worker * scratch_length(field),
           *row = weights + field->shape.width;
    field_get_row(field, PLANE_B, y, row);
    field_get_row(field, PLANE_W, y, weights);
    FOR_CHANNELS(field->shape.channels, push_pixels, fill, y, row, weights);
    field_put_row(field, PLANE_B, y, row);
    field_put_row(field, PLANE_W, y, weights);
    field_reset_row(field, y);
}

static void run_on_level(struct fill *fill, int level, task_fn task, struct job *job)
{
    size_t rows = fill->levels[level].height;
    fill->level = level;
    pool_divide(job->pool, rows, rows * fill->levels[level].width / PIXELS_A_TASK, task, fill);
}

/* Sets the levels' sizes, and gives their number and their pixels in all. */
static int size_levels(struct fill *fill, size_t *pixels)
{
    struct level level = {.width = fill->field->shape.width, .height = fill->field->shape.height};
    int count = 0;
    for (*pixels = 0; count == 0 || level.width > 1 || level.height > 1; count++) {
        level.width = divide_up(level.width, 2);
        level.height = divide_up(level.height, 2);
        fill->levels[count] = level;
        *pixels += level.width * level.height;
    }
    return count;
}

static void pull_and_push(struct fill *fill, int count, quad *colours, float *weights, struct job *job)
{
    for (int i = 0; i < count; i++) {
        fill->levels[i].colours = colours;
        fill->levels[i].weights = weights;
        colours += fill->levels[i].width * fill->levels[i].height;
        weights += fill->levels[i].width * fill->levels[i].height;
        run_on_level(fill, i, i ? pull_from_level : pull_from_field, job);
    }
    for (int i = count - 1; i >= 0; i--)
        run_on_level(fill, i, push_to_level, job);
    pool_divide(job->pool, fill->field->shape.height, field_pixels(fill->field) / PIXELS_A_TASK,
                push_to_field, fill);
}

ths_status fill_missing(struct field *field, struct job *job)
{
    struct fill fill = {.field = field,
                        .scratch = alloc_bulk(scratch_length(field), (size_t)job->threads * sizeof(double))};
    size_t pixels;
    int count = size_levels(&fill, &pixels);
    quad *colours = alloc_bulk(pixels, sizeof(quad) + sizeof(float));
    bool ready = colours && fill.scratch;
    if (ready)
        pull_and_push(&fill, count, colours, (float *)(colours + pixels), job);
    free(colours);
    free(fill.scratch);
    return ready ? THS_OK : FAIL_MEMORY(job->error);
}
