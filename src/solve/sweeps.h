/* Red-black over-relaxation on some tiles of a field. */
#pragma once

#include "solve/field.h"

enum { MAX_SWEEPS = 16 };

struct sweeps {
    struct field *field;
    const struct tile_lists *tiles;
    int count; /* at most MAX_SWEEPS */
    float first_factor,
        factor; /* of over-relaxation in the first sweep and in the others, from 1 to under 2 */
};

void sweeps_run(const struct sweeps *sweeps, struct job *job);
