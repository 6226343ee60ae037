#include "photo/antialias.h"

#include "base/util.h"

#include <string.h>

struct blend {
    const double *other;
    double share, gain; /* of the other colour; the fall of the squared error */
};

static void try_blend(struct blend *best, const double *own, const double *other, const double *b,
                      size_t channels)
{
    double along = 0, length = 0;
    for (size_t c = 0; c < channels; c++) {
        along += (b[c] - own[c]) * (other[c] - own[c]);
        length += square(other[c] - own[c]);
    }
    if (along <= 0)
        return;
    double share = MIN(along / length, 1), gain = share * (2 * along - share * length);
    if (gain > best->gain)
        *best = (struct blend){other, share, gain};
}

/* The rows of x round the one that is blended. */
struct rows {
    double *above, *here, *below;
};

/* For each side, a cell's pixels whose link there is cut. */
struct cuts {
    uint32_t left, right, up, down;
};

static struct cuts cuts_round(const struct field *field, size_t y, size_t cell)
{
    uint32_t right = field_cut_bits(field, y, cell, RIGHT);
    return (struct cuts){.left = right << 1 | (cell > 0 && field_is_cut(field, cell * CELL - 1, y, RIGHT)),
                         .right = right,
                         .up = y > 0 ? field_cut_bits(field, y - 1, cell, DOWN) : 0,
                         .down = field_cut_bits(field, y, cell, DOWN)};
}

/* For the pixel whose bit in `cuts` is `pixel`, and whose samples start at i. */
static struct blend best_blend(struct rows rows, struct cuts cuts, uint32_t pixel, size_t i, const double *b,
                               size_t channels)
{
    struct blend best = {0};
    if (cuts.left & pixel)
        try_blend(&best, rows.here + i, rows.here + i - channels, b + i, channels);
    if (cuts.right & pixel)
        try_blend(&best, rows.here + i, rows.here + i + channels, b + i, channels);
    if (cuts.up & pixel)
        try_blend(&best, rows.here + i, rows.above + i, b + i, channels);
    if (cuts.down & pixel)
        try_blend(&best, rows.here + i, rows.below + i, b + i, channels);
    return best;
}

void antialias_row(const struct field *field, size_t y, double strength, double *x, const double *b,
                   double *scratch)
{
    size_t channels = (size_t)field->shape.channels, length = field->shape.width * channels;
    struct rows rows = {scratch, scratch + length, scratch + 2 * length};
    memcpy(scratch + length, x, length * sizeof(double));
    field_get_row(field, PLANE_X, y - (y > 0), rows.above);
    field_get_row(field, PLANE_X, MIN(y + 1, field->shape.height - 1), rows.below);
    for (size_t cell = 0; cell < field->cells; cell++) {
        struct cuts cuts = cuts_round(field, y, cell);
        for (uint32_t left = cuts.left | cuts.right | cuts.up | cuts.down; left; left &= left - 1) {
            size_t i = (cell * CELL + (size_t)__builtin_ctz(left)) * channels;
            struct blend best = best_blend(rows, cuts, left & -left, i, b, channels);
            for (size_t c = 0; best.other && c < channels; c++)
                x[i + c] += strength * best.share * (best.other[c] - rows.here[i + c]);
        }
    }
}
