/* A sensor that is logged faster than it updates repeats each reading for about the same number of rows. */
#pragma once

#include "signal/series.h"

/* If the series is such a one, takes the weights of the repeats away. Returns their number. */
size_t held_leave_out(struct series *series);
