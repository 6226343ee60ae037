/* Pull and push: sum the known pixels into ever coarser levels, then fill each level's holes from the next.
 */
#include "smooth/fill.h"

#include "base/alloc.h"
#include "base/util.h"

enum { MAX_LEVELS = 32 };

/* Each pixel is its colour times its weight, and then the weight. */
struct level {
    size_t width, height, channels;
    double *pixels;
};

static double *level_at(const struct level *level, size_t x, size_t y)
{
    return level->pixels + (y * level->width + x) * (level->channels + 1);
}

/* Adds a pixel of the next finer level. */
static void pull(const struct level *level, size_t x, size_t y, const double *colour, double scale,
                 double weight)
{
    double *sum = level_at(level, x / 2, y / 2);
    for (size_t c = 0; c < level->channels; c++)
        sum[c] += scale * colour[c];
    sum[level->channels] += weight;
}

/* The other coarse pixel that a fine one lies between. */
static size_t second_nearest(size_t fine, size_t length)
{
    return fine % 2 ? MIN(fine / 2 + 1, length - 1) : fine / 2 - (fine > 0);
}

/* Interpolates a finished level at a pixel of the next finer one. */
static void push(const struct level *level, size_t x, size_t y, double *colour)
{
    size_t x2 = second_nearest(x, level->width), y2 = second_nearest(y, level->height);
    const double *near = level_at(level, x / 2, y / 2), *far = level_at(level, x2, y2);
    const double *beside = level_at(level, x2, y / 2), *under = level_at(level, x / 2, y2);
    for (size_t c = 0; c < level->channels; c++)
        colour[c] = (9 * near[c] + 3 * (beside[c] + under[c]) + far[c]) / 16;
}

/* Turns the sums of a level and of all after it into colours. */
static void finish_levels(const struct level *level)
{
    const struct level *next = level->width > 1 || level->height > 1 ? level + 1 : NULL;
    size_t channels = level->channels;
    for (size_t y = 0; next && y < level->height; y++)
        for (size_t x = 0; x < level->width; x++)
            pull(next, x, y, level_at(level, x, y), 1, level_at(level, x, y)[channels]);
    if (next)
        finish_levels(next);
    for (size_t y = 0; y < level->height; y++)
        for (size_t x = 0; x < level->width; x++) {
            double *pixel = level_at(level, x, y);
            for (size_t c = 0; pixel[channels] > 0 && c < channels; c++)
                pixel[c] /= pixel[channels];
            if (pixel[channels] == 0 && next)
                push(next, x, y, pixel);
        }
}

static void fill_rows(const struct field *field, const struct level *levels, double *row, double *weights)
{
    size_t width = field->shape.width, channels = levels->channels;
    for (size_t y = 0; y < field->shape.height; y++) {
        field_get_row(field, PLANE_B, y, row);
        field_get_row(field, PLANE_W, y, weights);
        for (size_t x = 0; x < width; x++)
            pull(levels, x, y, row + x * channels, weights[x], weights[x]);
    }
    finish_levels(levels);
    for (size_t y = 0; y < field->shape.height; y++) {
        field_get_row(field, PLANE_B, y, row);
        field_get_row(field, PLANE_W, y, weights);
        for (size_t x = 0; x < width; x++)
            if (weights[x] == 0) {
                push(levels, x, y, row + x * channels);
                weights[x] = field->least_weight;
            }
        field_put_row(field, PLANE_B, y, row);
        field_put_row(field, PLANE_W, y, weights);
        field_reset_row(field, y);
    }
}

bool fill_missing(const struct field *field)
{
    struct arena arena = {0};
    struct level levels[MAX_LEVELS] = {{0}},
                 level = {field->shape.width, field->shape.height, (size_t)field->shape.channels, NULL};
    double *row = arena_take(&arena, level.width, level.channels * sizeof(double));
    double *weights = arena_take(&arena, level.width, sizeof(double));
    for (int i = 0; i == 0 || level.width > 1 || level.height > 1; i++) {
        level.width = divide_up(level.width, 2);
        level.height = divide_up(level.height, 2);
        level.pixels = arena_take(&arena, level.width * level.height, (level.channels + 1) * sizeof(double));
        levels[i] = level;
    }
    bool done = !arena.failed;
    if (done)
        fill_rows(field, levels, row, weights);
    arena_free(&arena);
    return done;
}
