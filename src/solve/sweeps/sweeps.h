/* Red-black over-relaxation on some tiles of a field. */
#pragma once

#include "solve/field.h"
#include "solve/kernels.h"

/* A run has at most this many sweeps. More spare passes through memory, but need more cache. */
enum { MAX_SWEEPS = 18 };

struct sweeps {
    struct field *field;
    const struct tile_lists *tiles;
    int count; /* This is at most MAX_SWEEPS. */
    /* The over-relaxation factors, from 1 to under 2, apply to the first sweep, the last of several, and the
     * others. */
    float first_factor, last_factor, factor;
    double slack; /* struct half_sweep describes this. */
};

void sweeps_run(const struct sweeps *sweeps, struct job *job);

/* These callbacks process the rows. A thread takes a slab at a time, in one pass from top to bottom, with at
 * most sweeps_rows_in_hand() rows begun and not left. `workspace` is an index under sweeps_workspaces(),
 * and no two passes share one at once. */
struct row_steps {
    void (*relax)(void *context, struct half_sweep half, size_t workspace);
    /* This is called once the pass will neither change nor read row y again. It may be null. */
    void (*leave)(void *context, size_t y, size_t workspace);
    void *context;
};

/* Takes the steps in an order that gives what whole sweeps would, for any number of threads. */
void sweeps_schedule(const struct sweeps *sweeps, struct row_steps steps, struct job *job);

size_t sweeps_workspaces(size_t height, int threads);

/* The count includes the neighbouring rows above and below. */
static inline size_t sweeps_rows_in_hand(int count)
{
    return 2 * (size_t)count + 2;
}
