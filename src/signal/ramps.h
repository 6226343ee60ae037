/* Jumps that take some samples, as from an instrument that is slow to follow. */
#pragma once

#include "signal/series.h"

/* In rows, from its first jump to its last. */
enum { LONGEST_RAMP = 32 };

/* Replaces a jump, or several that go one way, by a straight ramp with one jump at its middle, wherever that
 * lowers the cost by more than a ramp's price. Changes the fit and the solver's jumps, and returns the number
 * of ramps. */
size_t ramps_fit(const struct series *series, struct line_solver *solver);
