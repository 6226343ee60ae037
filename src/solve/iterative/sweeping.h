/* The steps of the iterative solver that need no coarse level. Each leaves its tiles in `area`. */
#pragma once

#include "solve/iterative/state.h"

/* Sweeps the hot tiles, for a lambda / w so small that no coarse level would pay. */
ths_status sweep_alone(struct iterative *self);

/* Sweeps around the links that just flipped. A crack runs on link by link, and each link needs only its
 * neighbourhood solved. Returns false if the flips are so many that a cycle is the better step. */
bool sweep_cracks(struct iterative *self, const struct tiles *flipped);

/* Spreads the peaks of the residual over the neighbouring tiles. A cycle leaves scattered tiles just above
 * the tolerance, and another would take in all their surroundings. Returns false if too many are hot. */
bool sweep_peaks(struct iterative *self);

/* Sweeps `work` after a correction from the coarse levels. */
ths_status sweep_correction(struct iterative *self);
