/* Red-black over-relaxation on some tiles of a field. */
#pragma once

#include "solve/field.h"
#include "solve/kernels.h"

enum { MAX_SWEEPS = 18 };

struct sweeps {
    struct field *field;
    const struct tile_lists *tiles;
    int count; /* at most MAX_SWEEPS */
    /* Of over-relaxation, from 1 to under 2: in the first sweep, in the last of several, and in the others.
     */
    float first_factor, last_factor, factor;
    double slack; /* see struct half_sweep */
};

void sweeps_run(const struct sweeps *sweeps, struct job *job);

/* What is done to the rows. A thread takes a slab of them at a time, in one pass from top to bottom, and has
 * at most sweeps_rows_in_hand() begun and not left. `desk` is under sweeps_desks(), and no two passes have
 * the same one at once. */
struct row_steps {
    void (*relax)(void *context, struct half_sweep half, size_t desk);
    /* If not null, it is called once the pass will neither change nor read row y again. */
    void (*leave)(void *context, size_t y, size_t desk);
    void *context;
};

/* Takes the steps in an order that gives what whole sweeps would, for any number of threads. */
void sweeps_schedule(const struct sweeps *sweeps, struct row_steps steps, struct job *job);

size_t sweeps_desks(size_t height, int threads);

/* With the neighbours above and below. */
static inline size_t sweeps_rows_in_hand(int count)
{
    return 2 * (size_t)count + 2;
}
