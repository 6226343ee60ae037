/* A pixel's left, right, upper and lower neighbours are the lanes of a quad. */
#include "photo/antialias.h"

#include "base/quad.h"
#include "solve/pixels.h"

#include <float.h>

enum { SIDES = 4 };

/* Returns, for each side, the bits of the cell's pixels whose link on that side is cut. */
static quad_mask cuts_round(const struct field *field, size_t y, size_t cell)
{
    uint32_t right = field_cut_bits(field, y, cell, RIGHT), down = field_cut_bits(field, y, cell, DOWN);
    uint32_t left = right << 1 | (cell > 0 && field_is_cut(field, cell * CELL - 1, y, RIGHT));
    uint32_t up = y > 0 ? field_cut_bits(field, y - 1, cell, DOWN) : 0;
    return (quad_mask){(int32_t)left, (int32_t)right, (int32_t)up, (int32_t)down};
}

/* The blends' changes are multiplied by `factor` and added to `row`. */
struct target {
    float *row;
    size_t pitch;
    float factor;
};

INLINE void blend_pixel(const struct pixels *pixels, size_t x, size_t y, quad_mask is_cut,
                        struct target target)
{
    size_t own = place_at(pixels, x, y);
    const size_t others[SIDES] = {place_at(pixels, x - (x > 0), y), place_at(pixels, x + 1, y),
                                  place_at(pixels, x, y - (y > 0)), place_at(pixels, x, y + 1)};
    quad ways[MAX_CHANNELS], along = {0}, lengths = quad_of(FLT_MIN);
    UNROLLED
    for (int c = 0; c < pixels->channels; c++) {
        ways[c] = (quad){
            way_to(pixels, own, pixels->x, others[0], c), way_to(pixels, own, pixels->x, others[1], c),
            way_to(pixels, own, pixels->x, others[2], c), way_to(pixels, own, pixels->x, others[3], c)};
        along += way_to(pixels, own, pixels->b, own, c) * ways[c];
        lengths += ways[c] * ways[c];
    }
    quad shares = (quad)((quad_mask)quad_min(along / lengths, quad_of(1)) & is_cut & (along > 0));
    quad gains = shares * (2 * along - shares * lengths); /* A gain is the fall of the squared error. */
    int best = 0;
    for (int side = 1; side < SIDES; side++)
        best = gains[side] > gains[best] ? side : best;
    UNROLLED
    for (int c = 0; c < pixels->channels; c++)
        target.row[(size_t)c * target.pitch + x] += target.factor * shares[best] * ways[c][best];
}

INLINE void blend_row(struct pixels pixels, const struct field *field, size_t y, struct target target)
{
    for (size_t cell = 0; cell < field->cells; cell++) {
        quad_mask cuts = cuts_round(field, y, cell);
        for (uint32_t left = (uint32_t)(cuts[0] | cuts[1] | cuts[2] | cuts[3]); left; left &= left - 1) {
            int column = __builtin_ctz(left);
            blend_pixel(&pixels, cell * CELL + (size_t)column, y, (cuts >> column & 1) != 0, target);
        }
    }
}

void antialias_row(const struct field *field, size_t y, double strength, float *row, size_t pitch)
{
    struct target target = {.pitch = pitch, .factor = (float)(strength / field->scale)};
    target.row = row;
    WITH_PIXELS(field, blend_row, field, y, target);
}
