/* The iterative solver's cycles: a correction from the coarse levels and a few sweeps, on the hot tiles and
 * their surroundings. */
#pragma once

#include "solve/iterative/state.h"

/* Adapts the cycles' reach and their share of the correction to what the last step achieved. */
void cycles_adapt(struct iterative *self);

/* Runs one step's cycles, and sets `area` to the tiles that they worked on. */
ths_status cycles_run(struct iterative *self);

/* A crack often stops under sweeps, and moves one more link after each cycle. So its tips get cycles of their
 * own, each wider than the last, before all hot tiles get one. Plan these after every step on flips. */
void cycles_plan_chase(struct iterative *self, const struct tiles *flipped);
ths_status cycles_chase(struct iterative *self);
