/* Red-black over-relaxation on some tiles of a field. */
#pragma once

#include "solve/field.h"

enum { MAX_SWEEPS = 16 };

struct sweeps {
    struct field *field;
    const struct tile_lists *tiles;
    int count; /* at most MAX_SWEEPS */
    /* Of over-relaxation, from 1 to under 2: in the first sweep, in the last of several, and in the others.
     */
    float first_factor, last_factor, factor;
};

void sweeps_run(const struct sweeps *sweeps, struct job *job);
