/* Pull and push: average the known pixels into ever coarser levels, then fill each level's holes from the
 * next. */
#include "descent/fill.h"

#include "base/util.h"
#include "descent/means.h"
#include "raster/kernels.h"

enum { MAX_LEVELS = 32 }; /* So many halvings take any picture down to one pixel. */

struct fill {
    struct field *field;
    struct raster levels[MAX_LEVELS]; /* The first has half the field's size, and the last is one pixel. */
    int level;                        /* The current pass works on this level. */
    const struct raster_kernels *kernels;
};

double fill_bytes(struct field_shape shape)
{
    return ((double)shape.width + 2) * ((double)shape.height + 2) / 3 * means_channels(shape) * sizeof(float);
}

static void pull_row(void *context, size_t y, void *scratch)
{
    struct fill *fill = context;
    struct raster *level = &fill->levels[fill->level];
    if (fill->level == 0)
        means_of_field(fill->field, y, level, y, scratch);
    else
        means_of_raster(level - 1, true, y, level, y);
}

/* Returns the farther of the two coarse pixels that a fine one lies between. */
static size_t second_nearest(size_t fine, size_t length)
{
    return fine % 2 ? MIN(fine / 2 + 1, length - 1) : fine / 2 - (fine > 0);
}

/* Interpolates row y of the next finer level. `row` has room for twice the width of `level`, and `blend` for
 * that width plus two. */
static void interpolate(const struct fill *fill, const struct raster *level, int channel, size_t y,
                        float *restrict row, float *restrict blend)
{
    static const float shares[] = {0.75F, 0.25F};
    const float *rows[] = {raster_row(level, channel, y / 2),
                           raster_row(level, channel, second_nearest(y, level->height))};
    size_t width = level->width;
    fill->kernels->combine(blend + 1, rows, shares, COUNT(rows), width);
    blend[0] = blend[1];
    blend[width + 1] = blend[width];
    fill->kernels->twice(row, blend + 1, width);
}

static void push_to_level(void *context, size_t y, void *scratch)
{
    const struct fill *fill = context;
    const struct raster *level = &fill->levels[fill->level], *coarser = level + 1;
    const float *weights = raster_row(level, level->channels - 1, y);
    float *guesses = scratch;
    for (int c = 0; c + 1 < level->channels; c++) {
        float *row = raster_row(level, c, y);
        interpolate(fill, coarser, c, y, guesses, guesses + 2 * coarser->width);
        for (size_t x = 0, width = level->width; x < width; x++) {
            float known = row[x], guess = guesses[x];
            row[x] = weights[x] == 0 ? guess : known;
        }
    }
}

static void push_to_field(void *context, size_t y, void *scratch)
{
    const struct fill *fill = context;
    size_t pitch = 2 * fill->levels[0].width, channels = (size_t)fill->field->shape.channels;
    float *guesses = scratch;
    for (size_t c = 0; c < channels; c++)
        interpolate(fill, &fill->levels[0], (int)c, y, guesses + c * pitch, guesses + channels * pitch);
    field_fill_row(fill->field, y, guesses, pitch);
}

static ths_status pull_and_push(struct fill *fill, struct job *job)
{
    struct field_shape shape = fill->field->shape;
    size_t scratch = (means_scratch_floats(shape) + CELL) * sizeof(float), width = shape.width,
           height = shape.height;
    int count = 0;
    do {
        width = divide_up(width, 2);
        height = divide_up(height, 2);
        fill->level = count++;
        TRY(raster_shape(&fill->levels[fill->level], width, height, means_channels(shape), job->error));
        TRY(rows_run(job, height, scratch, pull_row, fill));
    } while (width > 1 || height > 1);
    for (fill->level = count - 2; fill->level >= 0; fill->level--)
        TRY(rows_run(job, fill->levels[fill->level].height, scratch, push_to_level, fill));
    return rows_run(job, shape.height, scratch, push_to_field, fill);
}

ths_status fill_missing(struct field *field, struct job *job)
{
    struct fill fill = {.field = field, .kernels = raster_kernels_for(cpu_simd())};
    ths_status status = pull_and_push(&fill, job);
    for (int level = 0; level < MAX_LEVELS; level++)
        raster_free(&fill.levels[level]);
    return status;
}
