/* A sensor that is logged faster than it updates repeats each reading for about the same number of rows. */
#pragma once

#include "signal/series.h"

/* If the series comes from such a sensor, its repeats get the weight 0. The result is their number. */
size_t held_leave_out(struct signal_series *series);
