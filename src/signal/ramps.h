/* A ramp is a jump that takes several samples, as from an instrument that is slow to follow. */
#pragma once

#include "signal/series.h"

/* A ramp's first and last jumps are at most this many rows apart. */
enum { LONGEST_RAMP = 32 };

/* A straight ramp with one jump at its middle replaces a jump, or several that go one way, wherever that
 * lowers the cost by more than a ramp's price. The fit and the solver's jumps change, and the result is the
 * number of ramps. */
size_t ramps_fit(const struct signal_series *series, struct line_solver *solver);
