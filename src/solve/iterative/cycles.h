/* The iterative solver's cycles: a correction from the coarse levels and a few sweeps, on the hot tiles and
 * their surroundings. */
#pragma once

#include "solve/iterative/state.h"

/* Sets their reach and their share of the correction, by what the last step achieved. */
void cycles_adapt(struct iterative *self);

/* Leaves the tiles in `area`. */
ths_status cycles_run(struct iterative *self);
