#include "solve/reference/system.h"

double system_bytes(struct field_shape shape)
{
    return (double)shape.width * (double)shape.height * (2 * shape.channels + 1) * sizeof(double);
}

static void load_plane(const struct system *system, enum plane plane, double *values)
{
    const struct field *field = system->field;
    size_t width = field->shape.width, channels = (size_t)field->shape.channels;
    for (size_t y = 0; y < field->shape.height; y++) {
        field_get_row(field, plane, y, system->row);
        for (size_t c = 0; c < channels; c++)
            for (size_t x = 0; x < width; x++)
                values[c * field_pixels(field) + y * width + x] = system->row[x * channels + c];
    }
}

bool system_load(struct system *system, struct field *field, struct arena *arena)
{
    size_t pixels = field_pixels(field), pixel_size = (size_t)field->shape.channels * sizeof(double);
    *system = (struct system){.field = field,
                              .x = arena_take(arena, pixels, pixel_size),
                              .b = arena_take(arena, pixels, pixel_size),
                              .w = arena_take(arena, pixels, sizeof(double)),
                              .row = arena_take(arena, field->shape.width, pixel_size)};
    if (arena->failed)
        return false;
    load_plane(system, PLANE_X, system->x);
    load_plane(system, PLANE_B, system->b);
    field_get_plane(field, PLANE_W, system->w);
    return true;
}

void system_store(struct system *system)
{
    struct field *field = system->field;
    size_t width = field->shape.width, channels = (size_t)field->shape.channels;
    for (size_t y = 0; y < field->shape.height; y++) {
        for (size_t c = 0; c < channels; c++)
            for (size_t x = 0; x < width; x++)
                system->row[x * channels + c] = system->x[c * field_pixels(field) + y * width + x];
        field_put_row(field, PLANE_X, y, system->row);
    }
}

void system_residual(const struct system *system, const double *target, const double *v, double *out)
{
    const struct field *field = system->field;
    size_t width = field->shape.width;
    double lambda = field->lambda;
    for (size_t i = 0; i < field_pixels(field); i++)
        out[i] = system->w[i] * ((target ? target[i] : 0) - v[i]);
    for (size_t y = 0, i = 0; y < field->shape.height; y++)
        for (size_t x = 0; x < width; x++, i++)
            for (enum direction direction = RIGHT; direction <= DOWN; direction++) {
                if (!field_is_open(field, x, y, direction))
                    continue;
                size_t j = i + (direction == RIGHT ? 1 : width);
                double flow = lambda * (v[j] - v[i]);
                out[i] += flow;
                out[j] -= flow;
            }
}
