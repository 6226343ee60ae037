#include "smooth/antialias.h"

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

void antialias_row(const struct field *field, size_t y, double strength, double *x, const double *b,
                   double *scratch)
{
    size_t channels = (size_t)field->shape.channels, length = field->shape.width * channels;
    double *above = scratch, *here = above + length, *below = here + length;
    memcpy(here, x, length * sizeof(double));
    field_get_row(field, PLANE_X, y - (y > 0), above);
    field_get_row(field, PLANE_X, MIN(y + 1, field->shape.height - 1), below);
    for (size_t column = 0, i = 0; i < length; column++, i += channels) {
        struct blend best = {0};
        if (column > 0 && field_is_cut(field, column - 1, y, RIGHT))
            try_blend(&best, here + i, here + i - channels, b + i, channels);
        if (field_is_cut(field, column, y, RIGHT))
            try_blend(&best, here + i, here + i + channels, b + i, channels);
        if (y > 0 && field_is_cut(field, column, y - 1, DOWN))
            try_blend(&best, here + i, above + i, b + i, channels);
        if (field_is_cut(field, column, y, DOWN))
            try_blend(&best, here + i, below + i, b + i, channels);
        for (size_t c = 0; best.other && c < channels; c++)
            x[i + c] += strength * best.share * (best.other[c] - here[i + c]);
    }
}
