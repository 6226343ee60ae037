#include "photo/antialias.h"

#include "base/util.h"
#include "base/view.h"

enum { SIDES = 4 };

/* To the left, right, upper and lower neighbour. */
static const struct {
    int x, y;
} steps[SIDES] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

/* For each side, a cell's pixels whose link there is cut. */
struct cuts {
    uint32_t on[SIDES];
};

static struct cuts cuts_round(const struct field *field, size_t y, size_t cell)
{
    uint32_t right = field_cut_bits(field, y, cell, RIGHT);
    uint32_t left = right << 1 | (cell > 0 && field_is_cut(field, cell * CELL - 1, y, RIGHT));
    uint32_t up = y > 0 ? field_cut_bits(field, y - 1, cell, DOWN) : 0;
    return (struct cuts){{left, right, up, field_cut_bits(field, y, cell, DOWN)}};
}

struct blend {
    double move[MAX_CHANNELS]; /* from the pixel's own colour */
    double gain;               /* the fall of the squared error */
};

static void try_blend(struct blend *best, const double *own, const double *other, const double *b,
                      int channels)
{
    double along = 0, length = 0;
    for (int c = 0; c < channels; c++) {
        along += (b[c] - own[c]) * (other[c] - own[c]);
        length += square(other[c] - own[c]);
    }
    if (along <= 0)
        return;
    double share = MIN(along / length, 1), gain = share * (2 * along - share * length);
    if (gain <= best->gain)
        return;
    best->gain = gain;
    for (int c = 0; c < channels; c++)
        best->move[c] = share * (other[c] - own[c]);
}

static void blend_pixel(const struct field *field, size_t x, size_t y, struct cuts cuts, double strength,
                        double *colour)
{
    double b[MAX_CHANNELS], other[MAX_CHANNELS];
    struct blend best = {{0}, 0};
    field_get_pixel(field, PLANE_X, x, y, colour);
    field_get_pixel(field, PLANE_B, x, y, b);
    for (int side = 0; side < SIDES; side++) {
        if (!(cuts.on[side] >> x % CELL & 1))
            continue;
        field_get_pixel(field, PLANE_X, x + (size_t)steps[side].x, y + (size_t)steps[side].y, other);
        try_blend(&best, colour, other, b, field->shape.channels);
    }
    for (int c = 0; c < field->shape.channels; c++)
        colour[c] += strength * best.move[c];
}

void antialias_row(const struct field *field, size_t y, double strength, blended_fn *blended, void *context)
{
    for (size_t cell = 0; cell < field->cells; cell++) {
        struct cuts cuts = cuts_round(field, y, cell);
        for (uint32_t left = cuts.on[0] | cuts.on[1] | cuts.on[2] | cuts.on[3]; left; left &= left - 1) {
            size_t x = cell * CELL + (size_t)__builtin_ctz(left);
            double colour[MAX_CHANNELS];
            blend_pixel(field, x, y, cuts, strength, colour);
            blended(context, x, colour);
        }
    }
}
